(** The calculus behind Lemma 4 of docs/mathematics/constant-buffer.md. Integrals appear only as
    differences of antiderivatives, and rho is 1.582. *)
From LQD Require Export Logarithms.
Local Open Scope R_scope.

(** The antiderivatives of psi = 1/(rho - x), and of the minimum of 1 and (rho - w) psi. *)
Definition Psi (x : R) := - ln (1.582 - x).
Definition Capped (w x : R) := (1.582 - w) * Psi (Rmin x w) + (x - Rmin x w).

Lemma Psi_slope x y : x <= 1 -> y <= 1 -> y - x <= (1.582 - x) * (Psi y - Psi x).
Proof. intros. pose proof (ln_tangent (1.582 - x) (1.582 - y)). unfold Psi. lra. Qed.

Lemma Psi_rises x y : x <= y <= 1 -> Psi x <= Psi y.
Proof. intros. pose proof (Psi_slope x y). nra. Qed.

Lemma Capped_slope w x y : w <= 1 -> x <= y <= 1 ->
  Rmin (1.582 - w) (1.582 - x) * (y - x) <= (1.582 - x) * (Capped w y - Capped w x) /\
  Capped w y - Capped w x <= y - x.
Proof.
  intros W XY. unfold Capped. destruct (Rle_dec x w); [destruct (Rle_dec y w)|].
  - rewrite (Rmin_left x), (Rmin_left y), Rmin_left by lra.
    pose proof (Psi_slope x y). pose proof (Psi_slope y x). pose proof (Psi_rises x y). split; nra.
  - rewrite (Rmin_left x), (Rmin_right y), Rmin_left by lra.
    pose proof (Psi_slope x w). pose proof (Psi_slope w x). split; nra.
  - rewrite (Rmin_right x), (Rmin_right y), Rmin_right by lra. lra.
Qed.

(** The manual's sigma-, and the part of E that belongs to the slot in which a period starts. *)
Definition slack_before (w : R) := w - (1.582 - w) * (Psi w - Psi 0).
Definition slack_at (w gamma : R) :=
  (1.582 - w) * (Psi 1 - Psi w + 0.3 * (Psi gamma - Psi 0) - 0.0504) - (1 - w).

Lemma slack_of_a_period w gamma : 0 <= gamma <= w -> w <= 1 ->
  0.089 <= slack_at w gamma + 0.7 * slack_before (w - gamma).
Proof.
  intros. unfold slack_at, slack_before, Psi. replace (1.582 - 1) with 0.582 by lra.
  rewrite Rminus_0_r. destruct ln_values as (L1 & L2 & L3 & _). destruct ln_old_factor as [L4 _].
  pose proof (entropy_tangent 1.1168 (1.582 - w) 0.582 ltac:(lra) ltac:(lra) ltac:(lra)).
  pose proof (entropy_tangent 0.6335 (1.582 - w) (1.582 - gamma) ltac:(lra) ltac:(lra) ltac:(lra)).
  pose proof (entropy_tangent 0.7623 (1.582 - (w - gamma)) 1.582 ltac:(lra) ltac:(lra) ltac:(lra)).
  apply (Rmult_le_compat_l (1.582 - w)) in L1, L2, L4; try lra.
  apply (Rmult_le_compat_l (1.582 - (w - gamma))) in L3; lra.
Qed.

Section Slot.
(** w is P_v, and w' is P(v + 2, v). *)
Variables nu beta beta' w w' : R.
Hypotheses (Credits : 0 <= w' <= w /\ w <= 1) (Weights : 0 <= beta /\ 0 <= beta').
Hypothesis Among : beta * (1.582 - w) <= nu.

(** The right side of (star), times rho - x, and the antiderivative of that side. *)
Definition star (x : R) := nu - beta * (1.582 - w) + beta * Rmin (1.582 - w) (1.582 - x) +
  beta' * (Rmin (1.582 - w') (1.582 - x) - (1.582 - x)).
Definition Star (x : R) :=
  (nu - beta * (1.582 - w)) * Psi x + beta * Capped w x + beta' * (Capped w' x - x).

Lemma under_star a x y : x <= y <= 1 -> a * (1.582 - x) <= star x -> a * (y - x) <= Star y - Star x.
Proof.
  intros XY Below. apply (Rmult_le_reg_l (1.582 - x)); [lra|].
  apply (Rmult_le_compat_l (y - x)) in Below; [|lra].
  pose proof (Psi_slope x y ltac:(lra) ltac:(lra)) as One.
  destruct (Capped_slope w x y) as [Two _]; [lra ..|]. destruct (Capped_slope w' x y) as [Three _]; [lra ..|].
  apply (Rmult_le_compat_l (nu - beta * (1.582 - w))) in One; [|lra].
  apply (Rmult_le_compat_l beta) in Two; [|lra]. apply (Rmult_le_compat_l beta') in Three; [|lra].
  unfold star, Star in *. lra.
Qed.

Lemma early_slack late : 0 <= late <= 1 -> beta' * w' <= nu ->
  beta' * (late - (Capped w' late - Capped w' 0)) <= nu * (Psi late - Psi 0).
Proof.
  intros Late Enough. destruct (Capped_slope w' 0 late) as [Slope _]; [lra ..|].
  rewrite Rmin_left in Slope by lra. pose proof (Psi_slope 0 late ltac:(lra) ltac:(lra)) as One.
  apply (Rmult_le_compat_l beta') in Slope; [|lra]. apply (Rmult_le_compat_l nu) in One; [|nra].
  apply (Rmult_le_compat_l late) in Enough; lra.
Qed.

Lemma first_index_slack late gamma : 0 <= late <= gamma -> gamma <= 1 ->
  (gamma - late) / (1.582 - late) <= 0.7 * (Psi gamma - Psi late) + 0.0504.
Proof.
  intros. destruct ln_values as (_ & _ & _ & L). set (u := (1.582 - gamma) * / (1.582 - late)).
  assert (0 < / (1.582 - late)) by (apply Rinv_0_lt_compat; lra).
  replace ((gamma - late) / _) with (1 - u) by (unfold u; field; lra).
  pose proof (ln_tangent 0.7 u ltac:(lra) ltac:(unfold u; nra)) as Tangent. unfold u at 1 in Tangent.
  rewrite ln_mult, ln_Rinv in Tangent by lra. unfold Psi. lra.
Qed.

(** Step 2. The first index of the slot has the price gamma - late, and a queues last beyond it. *)
Lemma slot_slack a late gamma : 0 <= late <= gamma -> gamma <= w -> beta' * w' <= nu ->
  (late < gamma -> a * (1.582 - late) <= star late) ->
  Star 1 - Star gamma + a * (gamma - late) - nu <=
  - beta * slack_at w gamma - 0.7 * beta' * slack_before w'.
Proof.
  intros Late Gamma Enough Below. set (b := beta * (1.582 - w)) in *. assert (0 <= b) by (unfold b; nra).
  assert (First : a * (gamma - late) <= (nu - b) * (Psi gamma - Psi late) +
    b * ((gamma - late) / (1.582 - late)) + beta' * (Capped w' gamma - Capped w' late - (gamma - late))).
  { destruct (Req_dec late gamma) as [<-|]; [lra|]. specialize (Below ltac:(lra)).
    apply (Rmult_le_reg_l (1.582 - late)); [lra|]. apply (Rmult_le_compat_l (gamma - late)) in Below; [|lra].
    unfold star in Below. rewrite (Rmin_left (1.582 - w)) in Below by lra. fold b in Below.
    pose proof (Psi_slope late gamma ltac:(lra) ltac:(lra)) as One.
    destruct (Capped_slope w' late gamma) as [Two _]; [lra ..|].
    apply (Rmult_le_compat_l (nu - b)) in One; [|lra]. apply (Rmult_le_compat_l beta') in Two; [|lra].
    assert ((1.582 - late) * (b * ((gamma - late) / (1.582 - late))) = b * (gamma - late)) by (field; lra). lra. }
  pose proof (early_slack late ltac:(lra) Enough) as Early.
  pose proof (first_index_slack late gamma Late ltac:(lra)) as Jump.
  apply (Rmult_le_compat_l b) in Jump; [|lra].
  destruct (Capped_slope w' late 1) as [_ Rest]; [lra ..|]. apply (Rmult_le_compat_l beta') in Rest; [|lra].
  assert (Whole : nu * (Psi 1 - Psi 0) <= nu).
  { destruct ln_old_factor. unfold Psi. replace (1.582 - 1) with 0.582 by lra. rewrite Rminus_0_r. nra. }
  assert (b * (Psi late - Psi 0) <= nu * (Psi late - Psi 0)) by (pose proof (Psi_rises 0 late); nra).
  assert (Before : slack_before w' = 1 - (Capped w' 1 - Capped w' 0)).
  { unfold slack_before, Capped. rewrite (Rmin_right 1), (Rmin_left 0) by lra. lra. }
  rewrite Before. unfold Star, slack_at. unfold Capped at 1 3.
  rewrite (Rmin_right 1), (Rmin_left gamma) by lra. unfold b in *. lra.
Qed.
End Slot.
