(** Steps 4 to 7 of docs/mathematics/lower-bound.md: what an online policy sends, on average over the inputs. *)
From LQD Require Export Harmonic.
Local Open Scope R_scope.

Section Policy.
Context `{harmonic}.
Variables (n rounds : nat) (policy : table -> table).
Hypothesis Online : online the_switch policy.
Notation q := (ratio v).

(** The number of inputs. *)
Definition inputs := (S v ^ (rounds * L))%nat.

Lemma inputs_positive : (0 < inputs)%nat.
Proof. pose proof (Nat.pow_nonzero (S v) (rounds * L)). unfold inputs. lia. Qed.

(** The mean over the inputs w of a sum over the ports i. *)
Definition mean (F : nat -> nat -> R) := / INR inputs * rsum inputs (fun w => rsum N (F w)).

Lemma mean_le F G : (forall w i, (i < N)%nat -> F w i <= G w i) -> mean F <= mean G.
Proof.
  intros. apply Rmult_le_compat_l; [left; apply Rinv_0_lt_compat, lt_0_INR, inputs_positive|].
  apply rsum_le. intros. apply rsum_le. auto.
Qed.

Lemma mean_ext F G : (forall w i, F w i = G w i) -> mean F = mean G.
Proof. intros E. apply Rle_antisym; apply mean_le; intros; rewrite E; lra. Qed.

Lemma mean_plus F G : mean (fun w i => F w i + G w i) = mean F + mean G.
Proof.
  unfold mean. rewrite (rsum_ext _ _ _ (fun w _ => rsum_plus N (F w) (G w))), rsum_plus. lra.
Qed.

Lemma mean_at_most F c : (forall w, rsum N (F w) <= c) -> mean F <= c.
Proof.
  intros Each. pose proof (lt_0_INR _ inputs_positive).
  apply (Rmult_le_reg_l (INR inputs)); [auto|]. unfold mean.
  rewrite <- Rmult_assoc, Rinv_r, Rmult_1_l by lra. now apply rsum_at_most.
Qed.

Lemma mean_nonneg F : (forall w i, 0 <= F w i) -> 0 <= mean F.
Proof.
  intros. apply Rmult_le_pos; [left; apply Rinv_0_lt_compat, lt_0_INR, inputs_positive|].
  apply rsum_nonneg. intros. now apply rsum_nonneg.
Qed.

Let run w := policy (input rounds w).

(** The manual's X, times C. *)
Definition X := INR B + INR v * D * q ^ n.

Section Round.
Variable round : nat.
Hypothesis During : (round < rounds)%nat.

Let size j w i := INR (run w (round * P + age j)%nat i).
Let total w i := in_round (run w) round i.

(** What the queues that die at step j send in the whole round: the manual's epsilon C x_j. *)
Let Z j := mean (fun w i => ind (j =? death w round i) * total w i).

Lemma Z_nonneg j : 0 <= Z j.
Proof.
  apply mean_nonneg. intros. apply Rmult_le_pos; [apply ind_range|].
  apply rsum_nonneg. intros. apply sends_range.
Qed.

Lemma dying_are_not_favoured j : (j < L)%nat ->
  mean (fun w i => ind (S j <=? death w round i) * size j w i) =
  INR v * mean (fun w i => ind (j =? death w round i) * size j w i).
Proof.
  intros J. set (dying := fun w i => ind (j =? _) * _).
  set (others := fun w i => ind (S j <=? _) * _).
  enough (INR (S v) * mean dying = mean (fun w i => dying w i + others w i)) as E
    by (rewrite mean_plus, S_INR in E; lra).
  unfold mean. rewrite !(rsum_swap inputs N), <- Rmult_assoc, (Rmult_comm (INR (S v))), Rmult_assoc.
  f_equal. rewrite <- rsum_scale. apply rsum_ext. intros i Port.
  set (live := fun w => ind (fate (S v) (choice w round) j i =? j) * size j w i).
  transitivity (rsum inputs live).
  - unfold inputs.
    rewrite <- (independent (S v) ltac:(lia) (round * L + j) _ (digit (S v) j i) live).
    + f_equal. apply rsum_ext. intros w _. unfold dying, live, death.
      rewrite dies_at, (Nat.eqb_sym (digit _ j i)) by lia. unfold choice at 1. lra.
    + nia.
    + apply digit_below. lia.
    + intros w w' Same. unfold live, size. do 2 f_equal.
      * f_equal. apply fate_early; [lia|]. split; [apply Same; lia | auto].
      * apply Online; [|exact Port]. intros. now apply (input_hides_the_choice _ round j).
  - apply rsum_ext. intros w _. unfold live, dying, others, death.
    rewrite (lives_at (S v) ltac:(lia) _ j L) by auto. lra.
Qed.

Lemma dead_queue_holds j w i : (death w round i <= j < L)%nat -> (i < N)%nat ->
  total w i <= INR (age j) + size j w i.
Proof.
  intros J Port. pose proof (age_in_round j ltac:(lia)). unfold total, in_round.
  replace P with (age j + (P - age j))%nat at 1 by lia. rewrite rsum_split. apply Rplus_le_compat.
  - rewrite <- (Rmult_1_r (INR _)). apply rsum_at_most. intros. apply sends_range.
  - erewrite rsum_ext by (intros; rewrite Nat.add_assoc; reflexivity).
    apply (unfed_sends the_switch (input rounds w)); [apply Online | exact Port|].
    intros k K. rewrite <- Nat.add_assoc, input_at by lia.
    pose proof (age_rises (death w round i) j ltac:(lia)). unfold fed.
    rewrite (proj2 (Nat.eqb_neq _ _)), (proj2 (Nat.leb_gt _ _)), Bool.andb_false_r by lia. auto.
Qed.

Lemma dead_queues_hold j k : (k <= j < L)%nat ->
  Z (j - k) - D * q ^ k <= mean (fun w i => ind (j - k =? death w round i) * size j w i).
Proof.
  intros J. rewrite <- (m_times_age (j - k) k), Nat.sub_add by lia.
  assert (Before : mean (fun w i => INR (age j) * ind (j - k =? death w round i)) <=
                   m (j - k) * INR (age j)).
  { apply mean_at_most. intros. rewrite rsum_scale, count_dying by lia. lra. }
  enough (Z (j - k) <= mean (fun w i => INR (age j) * ind (j - k =? death w round i) +
                                        ind (j - k =? death w round i) * size j w i)) as E
    by (rewrite mean_plus in E; lra).
  apply mean_le. intros w i Port. destruct (Nat.eqb_spec (j - k) (death w round i)); simpl; [|lra].
  pose proof (dead_queue_holds j w i ltac:(lia) Port). lra.
Qed.

(** Z (j - k), or 0 if k > j. *)
Let back j k := rsum (S j - k) Z - rsum (j - k) Z.

Lemma back_cases j k : back j k = if k <=? j then Z (j - k) else 0.
Proof.
  unfold back. destruct (Nat.leb_spec k j).
  - rewrite Nat.sub_succ_l by auto. cbn [rsum]. lra.
  - replace (S j - k)%nat with (j - k)%nat by lia. lra.
Qed.

Lemma window_holds j k : (j < L)%nat ->
  INR v * (Z j - D) + rsum k (back j) - D * rsum k (fun k => q ^ k) <=
  mean (fun w i => ind (S j - k <=? death w round i) * size j w i).
Proof.
  intros J. pose proof v_at_least_one. induction k.
  - pose proof (dead_queues_hold j 0 ltac:(lia)) as Dying. rewrite Nat.sub_0_r in *.
    rewrite dying_are_not_favoured by auto. cbn [rsum pow] in *. nra.
  - cbn [rsum]. rewrite back_cases. change (S j - S k)%nat with (j - k)%nat.
    destruct (Nat.leb_spec k j).
    + rewrite (mean_ext _ (fun w i => ind (S j - k <=? death w round i) * size j w i +
                                      ind (j - k =? death w round i) * size j w i)), mean_plus.
      * pose proof (dead_queues_hold j k ltac:(lia)). lra.
      * intros w i. set (d := death w round i).
        destruct (Nat.leb_spec (j - k) d), (Nat.leb_spec (S j - k) d), (Nat.eqb_spec (j - k) d);
          cbn [ind]; (lra || lia).
    + replace (j - k)%nat with (S j - k)%nat by lia.
      pose proof D_positive. pose proof (q_power_positive k). nra.
Qed.

Lemma buffer_constraint j : (j < L)%nat -> INR v * Z j + rsum n (back j) <= X.
Proof.
  intros J. pose proof (window_holds j n J) as Window. rewrite geometric in Window.
  enough (mean (fun w i => ind (S j - n <=? death w round i) * size j w i) <= INR B)
    by (unfold X; lra).
  apply mean_at_most. intros w. apply Rle_trans with (rsum N (size j w)).
  - apply rsum_le. intros i _. assert (0 <= size j w i) by apply pos_INR.
    destruct (_ <=? _); simpl; lra.
  - unfold size. rewrite <- INR_sum. apply le_INR, Online.
Qed.

Lemma X_nonneg : 0 <= X.
Proof.
  pose proof v_at_least_one. pose proof (pos_INR B).
  pose proof (Rmult_lt_0_compat _ _ D_positive (q_power_positive n)). unfold X. nra.
Qed.

Lemma last_terms k : rsum L Z - INR k * X <= rsum (L - k) Z.
Proof.
  induction k; [rewrite Nat.sub_0_r; simpl; lra|]. rewrite S_INR. destruct (le_lt_dec L k).
  - replace (L - S k)%nat with (L - k)%nat by lia. pose proof X_nonneg. lra.
  - replace (L - k)%nat with (S (L - S k)) in IHk by lia. cbn [rsum] in IHk.
    pose proof (buffer_constraint (L - S k) ltac:(lia)). pose proof (Z_nonneg (L - S k)).
    enough (0 <= rsum n (back (L - S k))) by (pose proof v_at_least_one; nra).
    apply rsum_nonneg. intros. rewrite back_cases. destruct (_ <=? _); [apply Z_nonneg | lra].
Qed.

Lemma adding_up : (INR v + INR n) * rsum L Z <= (INR L + INR n * INR n) * X.
Proof.
  pose proof (rsum_at_most L _ _ buffer_constraint) as All.
  rewrite rsum_plus, rsum_scale, rsum_swap in All.
  enough (INR n * (rsum L Z - INR n * X) <= rsum n (fun k => rsum L (fun j => back j k))) by lra.
  apply rsum_at_least. intros k K%lt_INR. unfold back.
  rewrite (rsum_telescope L (fun j => rsum (j - k) Z)). cbn [Nat.sub rsum].
  pose proof (last_terms k). pose proof X_nonneg. nra.
Qed.

Definition per_round := (INR L + INR n * INR n) * X / (INR v + INR n) + INR (S v) * (D * q ^ p).

Lemma round_sends : mean total <= per_round.
Proof.
  assert (Dead : forall l, mean (fun w i => ind (death w round i <? l) * total w i) <= rsum l Z).
  { induction l.
    - apply mean_at_most. intros. cbn. rewrite rsum_scale. lra.
    - cbn [rsum]. eapply Rle_trans; [|apply Rplus_le_compat_r, IHl].
      unfold Z. rewrite <- mean_plus. apply mean_le. intros w i _. set (d := death w round i).
      destruct (Nat.ltb_spec d (S l)), (Nat.ltb_spec d l), (Nat.eqb_spec l d); cbn [ind];
        (lra || lia). }
  set (h := fun j => if j <? L then 0 else INR P).
  assert (Survivors : mean (fun w i => h (death w round i)) <= INR (S v) * (D * q ^ p)).
  { apply mean_at_most. intros. rewrite sum_by_death, <- (m_times_age L p) by lia. unfold h.
    rewrite Nat.ltb_irrefl, (rsum_ext _ _ (fun _ => 0)), rsum_const; [unfold P; lra|].
    intros j ->%Nat.ltb_lt. lra. }
  assert (Both : mean total <=
    mean (fun w i => ind (death w round i <? L) * total w i + h (death w round i))).
  { apply mean_le. intros w i _. unfold h. destruct (_ <? _); simpl; [lra|].
    enough (total w i <= INR P * 1) by lra. apply rsum_at_most. intros. apply sends_range. }
  rewrite mean_plus in Both. specialize (Dead L). unfold per_round.
  enough (rsum L Z <= (INR L + INR n * INR n) * X / (INR v + INR n)) by lra.
  pose proof v_at_least_one. pose proof (pos_INR n). apply (Rmult_le_reg_l (INR v + INR n)); [lra|].
  eapply Rle_trans; [apply adding_up | right; field; lra].
Qed.
End Round.

Lemma policy_sends :
  rsum inputs (fun w => sent the_switch (rounds * P) (run w)) <=
  INR inputs * (INR rounds * per_round + INR B * INR N).
Proof.
  eapply Rle_trans; [apply rsum_le; intros; apply sent_by_rounds|].
  rewrite rsum_plus, rsum_const, rsum_swap. set (all := rsum rounds _).
  enough (all <= INR rounds * (INR inputs * per_round)) by lra.
  apply rsum_at_most. intros round During. pose proof (lt_0_INR _ inputs_positive).
  eapply Rle_trans; [|apply Rmult_le_compat_l, (round_sends round During); lra].
  unfold mean. rewrite <- Rmult_assoc, Rinv_r, Rmult_1_l by lra. right. reflexivity.
Qed.
End Policy.
