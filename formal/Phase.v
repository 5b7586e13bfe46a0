(** A phase, its indices and its prices: step 1 of docs/mathematics/port-bound.md. *)
From LQD Require Export Spans.

(** The slots are 0 to T - 1. The indices from c v up to c (v + 1) are placed in slot v. *)
Class phase := {
  T : nat;
  c : nat -> nat;
  c_rises : forall u v, u <= v -> c u <= c v;
  c_ahead : forall v, v < T -> v < c v;
  c_within : forall v, c v <= T }.

Section Phase.
Context `{phase}.

Lemma c_from v : v <= T -> v <= c v.
Proof.
  destruct v as [|v]; [lia|]. intros V%c_ahead. pose proof (c_rises v (S v)). lia.
Qed.

Lemma c_step v : c v <= c (S v).
Proof. apply c_rises. lia. Qed.

(** The slot in which index m is placed; T for the index T. *)
Definition slot_of (m : nat) := sum T (fun v => if c (S v) <=? m then 1 else 0).

Lemma slot_of_spec m : slot_of m <= T /\ forall v, v < T -> (v < slot_of m <-> c (S v) <= m).
Proof.
  unfold slot_of. generalize T. intros n. induction n as [|n [Few IH]]; [simpl; split; lia|].
  cbn [sum]. split; [compare_all|]. intros v V. pose proof (IH v). pose proof (IH (n - 1)).
  pose proof (c_rises (S v) (S n)). pose proof (c_rises (S (n - 1)) (S n)).
  destruct (Nat.eq_dec v n); [subst v|]; compare_all.
Qed.

Lemma slot_of_from v m : v <= T -> c v <= m -> v <= slot_of m.
Proof. destruct v; [lia|]. intros. now apply slot_of_spec. Qed.

Lemma slot_of_placed m : c 0 <= m < T -> c (slot_of m) <= m < c (S (slot_of m)) /\ slot_of m < m.
Proof.
  intros M. destruct (slot_of_spec m) as [Few Spec]. pose proof (c_from T).
  assert (Start : c (slot_of m) <= m) by (destruct (slot_of m); [|apply Spec]; lia).
  assert (Inside : slot_of m < T) by (destruct (Nat.eq_dec (slot_of m) T); [rewrite e in *|]; lia).
  pose proof (Spec _ Inside). pose proof (c_ahead _ Inside). lia.
Qed.

Lemma slot_of_unique v m : v < T -> c v <= m < c (S v) -> slot_of m = v.
Proof. intros V M. pose proof (slot_of_from v m). pose proof (proj2 (slot_of_spec m) v). lia. Qed.

Lemma slot_of_rises m k : m <= k -> slot_of m <= slot_of k.
Proof. intros. apply sum_le. intros. compare_all. Qed.

Local Open Scope R_scope.

(** Prices are given by their partial sums: index k has the prices P (k + 1) - P k, and likewise Y. *)
Record admissible (eta : R) (P Y : nat -> R) := {
  P_rising : rising P;
  Y_rising : rising Y;
  small_debt : forall a b, Y b - Y a <= P b - P a + eta;
  small_credit : forall u, P (c u) - P u <= 1 + eta }.

(** The manual's rho - P(m, u - 1), and its (1 - Y(m, v))+. *)
Definition cost (rho : R) (P : nat -> R) (u m : nat) := rho - (P (c u) - P m).
Definition W (Y : nat -> R) (v m : nat) := Rmax 0 (1 - (Y (c (S v)) - Y (min m (c (S v))))).

Lemma W_range Y v m : rising Y -> 0 <= W Y v m <= 1.
Proof. intros Up. specialize (Up (min m (c (S v))) (c (S v)) ltac:(lia)). unfold W. extremes; lra. Qed.

Lemma W_rising Y v : rising Y -> rising (W Y v).
Proof.
  intros Up a b ?. specialize (Up (min a (c (S v))) (min b (c (S v))) ltac:(lia)).
  unfold W. extremes; lra.
Qed.

Lemma W_above Y v a m : rising Y -> (a <= m)%nat -> (a <= c (S v))%nat ->
  1 - (Y (c (S v)) - Y a) <= W Y v m.
Proof. intros Up ? ?. specialize (Up a (min m (c (S v))) ltac:(lia)). unfold W. extremes; lra. Qed.

Lemma W_late Y v m : (c (S v) <= m)%nat -> W Y v m = 1.
Proof. intros. unfold W. rewrite Nat.min_r by auto. extremes; lra. Qed.

Lemma W_positive Y v m : (m <= c (S v))%nat -> 0 < W Y v m -> W Y v m = 1 - (Y (c (S v)) - Y m).
Proof. intros ?. unfold W. rewrite Nat.min_l by auto. extremes; lra. Qed.

(** The model queue (s, m), and what it earns. *)
Definition is_model (s m : nat) := (s < T /\ c s <= m <= T)%nat.

Definition model_earns rho P Y (s m : nat) :=
  span s T (fun v => W Y v m) - span s m (fun v => cost rho P (S v) (S v)).
End Phase.

Class prices `{phase} := {
  rho : R;
  eta : R;
  P : nat -> R;
  Y : nat -> R;
  prices_admissible : admissible eta P Y;
  rho_large : (1 + eta < rho)%R }.

Section Prices.
Context `{prices}.
Local Open Scope R_scope.

Lemma P_up a b : (a <= b)%nat -> P a <= P b.
Proof. apply prices_admissible. Qed.

Lemma Y_up : rising Y.
Proof. apply prices_admissible. Qed.

Lemma debt a b : Y b - Y a <= P b - P a + eta.
Proof. apply prices_admissible. Qed.

Lemma credit u : P (c u) - P u <= 1 + eta.
Proof. apply prices_admissible. Qed.

Lemma eta_nonneg : 0 <= eta.
Proof. pose proof (debt 0 0). lra. Qed.

(** The prices that are placed in slot v. *)
Definition p_in (v : nat) := P (c (S v)) - P (c v).
Definition y_in (v : nat) := Y (c (S v)) - Y (c v).

Lemma y_in_nonneg v : 0 <= y_in v.
Proof. pose proof (Y_up _ _ (c_step v)). unfold y_in. lra. Qed.
End Prices.
