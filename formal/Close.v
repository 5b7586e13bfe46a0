(** Every period is close to a model queue: Lemma 5 of docs/mathematics/constant-buffer.md. *)
Require Import Classical_Prop.
From LQD Require Export Earnings Logarithms.
Local Open Scope R_scope.

(** The manual's I >= x F(g), with F as the maximum of its tangents. *)
Definition covers (eta x g I : R) := forall t, 1 <= t -> x * (g * ln t - eta * (t - 1)) <= I.

Lemma covers_small eta x g I : 0 <= eta -> 0 <= x -> 0 <= I -> g <= eta -> covers eta x g I.
Proof.
  intros ? ? ? ? t T. pose proof (ln_tangent 1 t). pose proof (ln_tangent t 1). rewrite ln_1 in *.
  assert (0 <= ln t) by nra. assert (g * ln t <= eta * (t - 1)) by nra. nra.
Qed.

Lemma covers_next eta x g p d I : 0 < eta < g + p -> 0 <= x -> 0 <= I -> 0 <= p -> 0 <= p * d ->
  I + p * d + (g + p - eta) * x <= (g + p) * d -> covers eta x g I -> covers eta x (g + p) (I + p * d).
Proof.
  intros Eta X Positive Price Gain Costly Before t T. set (G := g + p) in *.
  assert (Is : G / eta * eta = G) by (field; lra). specialize (Before (G / eta) ltac:(nra)).
  pose proof (ln_tangent (G / eta) t ltac:(nra) ltac:(lra)) as Tangent. set (l := ln (G / eta)) in *.
  apply Rle_trans with (x * (G * l - (G - eta))); [apply Rmult_le_compat_l; [auto|]|].
  { apply (Rmult_le_compat_l eta) in Tangent; [|lra]. rewrite <- Rmult_assoc, (Rmult_comm eta), Is in Tangent. lra. }
  replace (eta * (G / eta - 1)) with (G - eta) in Before by lra.
  apply (Rmult_le_compat_l p) in Costly; [|auto]. destruct (Rle_dec g 0).
  - assert (p * ((G - eta) * x) <= 0) by (unfold G in *; nra). assert ((G - eta) * x <= 0) by (unfold G in *; nra).
    replace x with 0; nra.
  - apply (Rmult_le_compat_l G) in Before; [|lra]. apply (Rmult_le_reg_l g); unfold G in *; lra.
Qed.

Section Close.
Context {Phase : phase} {Prices : prices} {Queue : queue}.
Hypothesis Room : 0 < eta /\ 2.72 * eta <= rho - 1 - eta.

Lemma last_loss s b : (forall d, (s <= d < b)%nat -> ~ lost d) \/
  exists d, (s <= d < b)%nat /\ lost d /\ forall e, (d < e < b)%nat -> ~ lost e.
Proof.
  induction b as [|b IH]; [left; lia|]. destruct (classic (s <= b /\ lost b)%nat) as [[? ?]|Kept].
  - right. exists b. repeat split; auto; lia.
  - destruct IH as [None|(d & ? & ? & None)]; [left | right; exists d; repeat split; auto; try lia];
      intros e ?; (destruct (Nat.eq_dec e b) as [->|]; [intros ?; apply Kept; split; [lia | auto] | apply None; lia]).
Qed.

Lemma reach_rises a b u v : drains q a b -> (a <= u <= v)%nat -> (v < b)%nat -> (u + q u <= v + q v)%nat.
Proof. intros [_ Kept] [A U]. induction U as [|v U IH]; [lia|]. specialize (Kept v). lia. Qed.

Section Period.
Variable s : nat.
Hypotheses (Start : (s < T)%nat) (Early : (fin s < T)%nat).
Notation b := (fin s).

(** The manual's Xi. *)
Definition excess (m : nat) := eta * INR (later s m) - (INR b - INR m) * cost rho P b m - shortfall_to s m.

Lemma some_index first : (c s <= first <= b)%nat -> (forall d, (slot_of first < d < b)%nat -> ~ lost d) ->
  cost rho P b first <= eta -> exists m, (first <= m <= b)%nat /\ excess m <= 0.
Proof.
  intros First Kept Small. apply NNPP. intros None. pose proof (c_rises 0 s).
  pose proof (drains_without_loss s _ Start Early Kept) as Drains.
  assert (Later : forall m k, (first <= m <= k)%nat -> (k <= b)%nat ->
    (later s k <= later s m /\ later s m + slot_of m + q (slot_of m) = b)%nat).
  { intros m k ? ?. pose proof (slot_of_rises first m). pose proof (slot_of_rises m k).
    pose proof (slot_of_placed k). pose proof (reach_rises _ _ (slot_of m) (slot_of k) Drains).
    pose proof (reach_rises _ _ (slot_of m) (b - 1) Drains). destruct Drains as [? _]. unfold later. lia. }
  assert (Costly : forall m, (first <= m <= b)%nat -> 0 < excess m) by (intros m ?; apply Rnot_le_lt; eauto).
  pose proof (pos_INR (later s b)) as X.
  assert (Claim : forall m, (first <= m)%nat -> (m <= b)%nat ->
    covers eta (INR (later s b)) (cost rho P b m) (shortfall_to s m)).
  { induction 1 as [|k K IH]; intros Last; [apply covers_small; try lra; apply shortfall_nonneg; lia|].
    destruct (Rle_dec (cost rho P b (S k)) eta); [apply covers_small; try lra; apply shortfall_nonneg; lia|].
    specialize (IH ltac:(lia)). specialize (Costly (S k) ltac:(lia)). unfold excess in Costly.
    pose proof (shortfall_nonneg s k ltac:(lia)). pose proof (shortfall_rises s k (S k) ltac:(lia) ltac:(lia)).
    destruct (Later k (S k)) as [Fewer%le_INR Is%(f_equal INR)]; [lia ..|]. rewrite !plus_INR in Is.
    destruct (Later k b) as [Least%le_INR _]; [lia ..|]. pose proof (P_up k (S k) ltac:(lia)).
    unfold shortfall_to in *. rewrite span_last, S_INR in *.
    replace (cost rho P b (S k)) with (cost rho P b k + (P (S k) - P k)) in * by (unfold cost; lra).
    apply covers_next; auto; try lra.
    assert (Delta : INR (later s k) = INR b - (INR k + 1) + delta k) by (unfold delta; lra). nra. }
  specialize (Claim b ltac:(lia) (le_n _) (exp 1) ltac:(pose proof (exp_ineq1_le 1); lra)). rewrite ln_exp in Claim.
  specialize (Costly b ltac:(lia)). pose proof (credit b). pose proof e_at_most.
  assert (eta <= cost rho P b b * 1 - eta * (exp 1 - 1)) by (unfold cost; nra). unfold excess in Costly. nra.
Qed.
End Period.

Variable worth : nat -> R.
Hypothesis Worth : is_worth worth.

Definition model_of (s : nat) (choice : option nat) :=
  match choice with
  | None => span s (fin s) (busy_earns worth) <= 0 /\ forall d, (s <= d < fin s)%nat -> ~ lost d
  | Some m => (c s <= m <= fin s)%nat /\ (forall d, (s <= d < fin s)%nat -> lost d -> (c d <= m)%nat) /\
      span s (fin s) (busy_earns worth) <=
      span s (fin s) (fun v => W Y v m) - span s m (fun v => cost rho P (S v) (S v)) + eta
  end.

Lemma has_a_model s : (s < T)%nat -> exists choice, model_of s choice.
Proof.
  intros Start. destruct (fin_spec s Start) as [Range _].
  destruct (le_lt_dec (c s) (fin s)) as [Long|]; [|exists None; now apply short_period].
  assert (Good : forall m, (c s <= m <= fin s)%nat -> (fin s = T -> m = T) ->
    (forall d, (s <= d < fin s)%nat -> lost d -> (c d <= m)%nat) -> excess s m <= 0 -> exists choice, model_of s choice).
  { intros m M Ends After Small. exists (Some m). repeat split; try lia; auto.
    pose proof (long_period worth Worth s Start m M Ends After). unfold excess in Small. lra. }
  destruct (Nat.eq_dec (fin s) T) as [Last|].
  { apply (Good (fin s)); auto using (loss_makes_long s). pose proof (shortfall_nonneg s (fin s) ltac:(lia)).
    pose proof (slot_of_from T (fin s)). pose proof (c_within T). unfold excess.
    replace (later s (fin s)) with O by (unfold later; lia). simpl. lra. }
  assert (Early : (fin s < T)%nat) by lia. destruct (last_loss s (fin s)) as [Kept|(d & D & Lost & Kept)].
  - destruct (Rle_dec (P (c (fin s)) - P (c s)) rho); [exists None; split; auto using cheap_period|].
    pose proof (slot_of_from s (c s)). destruct (some_index s Start Early (c s)) as (m & ? & ?);
      [lia | intros; apply Kept; lia | unfold cost; lra|].
    apply (Good m); auto; try lia. intros d D Lost. now destruct (Kept d).
  - pose proof (loss_makes_long s d Start D Lost). pose proof (c_rises s d). pose proof (slot_of_from d (c d)).
    enough (exists m, (c d <= m <= fin s)%nat /\ excess s m <= 0) as (m & ? & ?).
    { apply (Good m); auto; try lia. intros e ? Loses. destruct (le_lt_dec e d) as [?%c_rises|]; [lia|].
      now destruct (Kept e); [lia|]. }
    destruct (Rle_dec (cost rho P (fin s) (c d)) eta); [apply some_index; auto; [lia | intros; apply Kept; lia]|].
    exists (c d). split; [lia|]. pose proof (shortfall_nonneg s (c d) ltac:(lia)).
    assert (Few : (later s (c d) + c d <= fin s)%nat).
    { pose proof (long_if_lost d ltac:(lia) Lost). pose proof (c_rises 0 d). pose proof (slot_of_placed (c d)).
      pose proof (reach_rises _ _ d (slot_of (c d)) (drains_without_loss s d Start Early Kept)). unfold later. lia. }
    apply le_INR in Few. rewrite plus_INR in Few. pose proof (pos_INR (later s (c d))). unfold excess. nra.
Qed.

Lemma periods_earn_little e : 0 <= e -> (forall s m, is_model s m -> model_earns rho P Y s m <= e) ->
  earns worth <= (eta + e) * rsum T (fun s => ind (is_long s)).
Proof.
  intros Margin Models. destruct (finite_choice None model_of T has_a_model) as [choice Chosen].
  set (gain := fun s => match choice s with
                        | Some m => eta - span s m (fun v => cost rho P (S v) (S v)) | None => 0 end).
  set (share := fun s v => match choice s with Some m => W Y v m | None => 0 end).
  assert (Share : forall s v, 0 <= ind (starts s) * (ind (s <=? v) * ind (v <? T) * share s v)).
  { intros. repeat apply Rmult_le_pos; try apply ind_range. unfold share.
    destruct (choice s); [apply W_range, Y_up | lra]. }
  eapply Rle_trans; [apply (by_periods worth Worth gain share
    (fun v => rsum T (fun s => ind (starts s) * (ind (s <=? v) * ind (v <? T) * share s v))))|].
  - intros s Start Starts. specialize (Chosen s Start). rewrite <- and_assoc. split.
    + unfold gain, share. destruct (choice s) as [m|].
      * destruct Chosen as (_ & After & ?). split; [lra|]. intros d v D V Lost.
        apply W_above; [apply Y_up | auto | apply c_rises; lia].
      * destruct Chosen as [? Kept]. rewrite span_const. split; [lra|]. intros d v D _ Lost. now destruct (Kept d).
    + intros v V. eapply Rle_trans; [|apply (rsum_term T _ s); auto]. cbv beta. rewrite Starts. compare_all. lra.
  - intros. now apply rsum_nonneg.
  - rewrite rsum_swap, <- rsum_plus, <- rsum_scale. apply rsum_le. intros s Start.
    rewrite rsum_scale, <- span_within by lia. specialize (Chosen s Start). pose proof (fin_spec s Start) as [? _].
    unfold gain, share, is_long. destruct (starts s); [|simpl; lra]. destruct (choice s) as [m|].
    + destruct Chosen as [M _]. specialize (Models s m ltac:(split; lia)). unfold model_earns in Models. compare_all. lra.
    + rewrite span_const. compare_all; lra.
Qed.
End Close.
