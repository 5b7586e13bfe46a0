(** Step 1 of docs/mathematics/lower-bound.md: the input, for q = 1 + 1/v. *)
From LQD Require Export Digits Runs.

(** [age j] is the manual's t_j. *)
Class harmonic := {
  v : nat; L : nat; p : nat; B : nat; age : nat -> nat;
  v_positive : 0 < v;
  p_positive : 0 < p;
  age_positive : 0 < age 0;
  age_grows : forall j, j < L + p -> v * age (S j) = S v * age j }.

Definition ratio (v : nat) : R := (1 + / INR v)%R.

(** What OPT's dead queues hold, in units of D: the manual's c / epsilon. *)
Definition room (v p : nat) : R := (INR p * ratio v ^ p - INR v * (ratio v ^ p - 1))%R.

Section Input.
Context `{harmonic}.

Definition N := S v ^ L.
Definition the_switch := {| ports := N; buffer := B |}.

(** The slots of a round. *)
Definition P := age (L + p).

(** The number w holds all choices: L digits for each round. *)
Definition choice (w round j : nat) := digit (S v) (round * L + j) w.
Definition death (w round i : nat) := fate (S v) (choice w round) L i.

Definition fed (death a : nat) := ((death =? L) || (a <=? age death))%bool.

Definition input (rounds w : nat) : table := fun t i =>
  if ((t <? rounds * P) && fed (death w (t / P) i) (t mod P))%bool then B else 0.

Lemma input_ends rounds w : ends_by (rounds * P) (input rounds w).
Proof. intros t i ?. unfold input. destruct (Nat.ltb_spec t (rounds * P)); [lia | auto]. Qed.

Lemma death_at_most w round i : death w round i <= L.
Proof. apply fate_at_most. lia. Qed.

Lemma age_rises i j : i <= j <= L + p -> age i + (j - i) <= age j /\ 0 < age j.
Proof.
  pose proof age_positive. pose proof v_positive. revert i.
  induction j; intros i ?; [replace i with 0 by lia; lia|].
  pose proof (age_grows j ltac:(lia)). pose proof (IHj j ltac:(lia)).
  assert (age j < age (S j)) by nia. destruct (Nat.eq_dec i (S j)) as [->|]; [lia|].
  specialize (IHj i). lia.
Qed.

Lemma age_in_round j : j <= L -> age j < P.
Proof. pose proof p_positive. pose proof (age_rises j (L + p)). unfold P. lia. Qed.

Lemma slot_parts round a : a < P -> (round * P + a) / P = round /\ (round * P + a) mod P = a.
Proof.
  intros. split; symmetry; [apply (Nat.div_unique _ _ _ a) | apply (Nat.mod_unique _ _ round)]; lia.
Qed.

Lemma slot_in_round t : exists round a, a < P /\ t = round * P + a.
Proof.
  pose proof (age_in_round 0 ltac:(lia)). exists (t / P), (t mod P).
  pose proof (Nat.div_mod t P). pose proof (Nat.mod_upper_bound t P). lia.
Qed.

Lemma input_at rounds w round a i : a < P -> input rounds w (round * P + a) i =
  if ((round <? rounds) && fed (death w round i) a)%bool then B else 0.
Proof.
  intros A. unfold input. destruct (slot_parts round a A) as [-> ->].
  destruct (Nat.ltb_spec round rounds), (Nat.ltb_spec (round * P + a) (rounds * P)); auto; nia.
Qed.

(** Up to the slot in which some queues die, the input does not show which. *)
Lemma input_hides_the_choice rounds round j w w' t i : j < L -> t <= round * P + age j ->
  (forall k, k < round * L + j -> digit (S v) k w = digit (S v) k w') ->
  input rounds w t i = input rounds w' t i.
Proof.
  intros J Before Same. destruct (slot_in_round t) as (earlier & a & A & ->).
  rewrite !input_at by auto. pose proof (age_in_round j ltac:(lia)).
  replace (fed (death w earlier i) a) with (fed (death w' earlier i) a); [auto|].
  destruct (le_lt_dec round earlier).
  - assert (earlier = round) as -> by nia.
    assert (Agree : min (death w round i) j = min (death w' round i) j).
    { unfold death. rewrite <- !fate_so_far by lia. apply fate_early; [lia|].
      split; [apply Same; lia | auto]. }
    destruct (le_lt_dec j (death w round i)); [|f_equal; lia].
    pose proof (death_at_most w round i). pose proof (age_rises j (death w round i)).
    pose proof (death_at_most w' round i). pose proof (age_rises j (death w' round i)).
    unfold fed. rewrite !(proj2 (Nat.leb_le _ _)), !Bool.orb_true_r by lia. auto.
  - f_equal. symmetry. apply fate_early; [lia|]. split; [apply Same; nia | auto].
Qed.

Local Open Scope R_scope.
Notation q := (ratio v).

(** The manual's m_j, and its epsilon C. *)
Definition m (j : nat) := INR N / INR (S v) / q ^ j.
Definition D := m 0 * INR (age 0).

Lemma v_at_least_one : 1 <= INR v.
Proof. apply (le_INR 1), v_positive. Qed.

Lemma q_above_one : 1 < q.
Proof. pose proof v_at_least_one. pose proof (Rinv_0_lt_compat (INR v)). unfold ratio. lra. Qed.

Lemma q_power_positive j : 0 < q ^ j.
Proof. apply pow_lt. pose proof q_above_one. lra. Qed.

Lemma m_positive j : 0 < m j.
Proof.
  pose proof (Nat.pow_nonzero (S v) L). unfold m, N.
  repeat apply Rdiv_lt_0_compat; auto using q_power_positive; apply lt_0_INR; lia.
Qed.

Lemma D_positive : 0 < D.
Proof. apply Rmult_lt_0_compat; [apply m_positive | apply lt_0_INR, age_positive]. Qed.

Lemma geometric n : rsum n (fun k => q ^ k) = INR v * (q ^ n - 1).
Proof.
  pose proof v_at_least_one. induction n; simpl; [lra|]. rewrite IHn. unfold ratio. field. lra.
Qed.

Lemma age_is j : (j <= L + p)%nat -> INR (age j) = INR (age 0) * q ^ j.
Proof.
  pose proof v_at_least_one. induction j; intros J; [simpl; lra|].
  pose proof (f_equal INR (age_grows j J)) as G. rewrite !mult_INR, S_INR, IHj in G by lia.
  apply (Rmult_eq_reg_l (INR v)); [|lra]. rewrite G. simpl. unfold ratio. field. lra.
Qed.

Lemma m_times_age j k : (j + k <= L + p)%nat -> m j * INR (age (j + k)) = D * q ^ k.
Proof.
  intros. pose proof (q_power_positive j). pose proof v_at_least_one.
  rewrite age_is, pow_add by auto. unfold D, m. rewrite S_INR. simpl. field. lra.
Qed.

Lemma count_live w round j : (j <= L)%nat ->
  rsum N (fun i => ind (fate (S v) (choice w round) j i =? j)) = INR (S v) * m j.
Proof.
  pose proof v_at_least_one. induction j; intros J.
  - cbn [fate Nat.eqb ind]. rewrite rsum_const. unfold m. rewrite S_INR. simpl. field. lra.
  - pose proof (the_others_live (S v) ltac:(lia) (choice w round) j L J) as Live.
    pose proof (one_in_u_dies (S v) ltac:(lia) (choice w round) j L J
                  (digit_below (S v) ltac:(lia) _ _)) as Dies.
    fold N in Live, Dies. rewrite IHj in Live, Dies by lia. rewrite S_INR in *.
    apply Rmult_eq_reg_l in Dies; [|lra].
    replace ((INR v + 1) * m (S j)) with (INR v * m j); [lra|].
    pose proof (q_power_positive j). unfold m. rewrite S_INR. simpl. unfold ratio in *. field. lra.
Qed.

Lemma count_dying w round j : (j < L)%nat -> rsum N (fun i => ind (j =? death w round i)) = m j.
Proof.
  intros J. apply (Rmult_eq_reg_l (INR (S v))); [|apply not_0_INR; lia].
  rewrite <- (count_live w round) by lia. apply one_in_u_dies; [lia | auto | apply digit_below;
    lia].
Qed.

Lemma sum_by_death w round (h : nat -> R) :
  rsum N (fun i => h (death w round i)) = rsum L (fun j => m j * h j) + INR (S v) * m L * h L.
Proof.
  rewrite (rsum_ext N _ (fun i => rsum (S L) (fun j => h j * ind (j =? death w round i)))).
  - rewrite rsum_swap. cbn [rsum]. f_equal.
    + apply rsum_ext. intros. rewrite rsum_scale, count_dying by auto. lra.
    + rewrite rsum_scale, <- (count_live w round L), Rmult_comm by lia. f_equal.
      apply rsum_ext. intros. now rewrite Nat.eqb_sym.
  - intros i _. pose proof (death_at_most w round i).
    rewrite <- (rsum_pick (S L) _ h) by lia. apply rsum_ext. intros. lra.
Qed.

(** What a port sends in one round. *)
Definition in_round (run : table) (round i : nat) := rsum P (fun a => sends run (round * P + a) i).

Lemma sent_by_rounds rounds run :
  let total := rsum rounds (fun round => rsum N (in_round run round)) in
  total <= sent the_switch (rounds * P) run <= total + INR B * (INR N * 1).
Proof.
  intros total. rewrite sent_as_sum. cbn [ports buffer the_switch]. rewrite rsum_split, rsum_blocks.
  rewrite (rsum_ext rounds _ (fun round => rsum N (in_round run round)))
    by (intros; apply rsum_swap).
  fold total. set (drain := rsum B _).
  enough (0 <= drain <= INR B * (INR N * 1)) by lra.
  split; [apply rsum_nonneg | apply rsum_at_most]; intros; apply slot_sends_range.
Qed.
End Input.
