(** Steps 2 and 3 of docs/mathematics/lower-bound.md: OPT's strategy fits, and what it sends. *)
From LQD Require Export Harmonic.

Section Strategy.
Context `{harmonic}.
Variables rounds w : nat.

Definition is_dead (death a : nat) := ((death <? L) && (age death <=? a))%bool.
Definition kept (death a : nat) := if is_dead death a then age (death + p) - a else 1.

Definition opt : table := fun t i =>
  if t <? rounds * P then kept (death w (t / P) i) (t mod P) else 0.

Lemma opt_at round a i : a < P ->
  opt (round * P + a) i = if round <? rounds then kept (death w round i) a else 0.
Proof.
  intros A. unfold opt. destruct (slot_parts round a A) as [-> ->].
  destruct (Nat.ltb_spec round rounds), (Nat.ltb_spec (round * P + a) (rounds * P)); auto; nia.
Qed.

Local Open Scope R_scope.
Notation q := (ratio v).

Let dead a j := if is_dead j a then INR (age (j + p) - a) else 0.
Let share k := Rmax (q ^ p - q ^ k) 0.

Lemma room_is : rsum p share = room v p.
Proof.
  unfold room. rewrite <- geometric, <- rsum_const, <- rsum_minus. apply rsum_ext. intros k K.
  pose proof (Rlt_pow q k p q_above_one K). apply Rmax_left. lra.
Qed.

Lemma room_nonneg : 0 <= room v p.
Proof. rewrite <- room_is. apply rsum_nonneg. intros. apply Rmax_r. Qed.

Lemma dead_queues_fit a l : (l <= L)%nat -> rsum l (fun j => m j * dead a j) <= D * room v p.
Proof.
  pose proof D_positive. induction l; intros Last; [pose proof room_nonneg; simpl; nra|].
  destruct (Nat.leb (age l) a) eqn:Now.
  2: { simpl. unfold dead at 2, is_dead. rewrite Now, Bool.andb_false_r.
       specialize (IHl ltac:(lia)). lra. }
  apply Nat.leb_le, le_INR in Now. rewrite rsum_reverse, <- room_is.
  apply Rle_trans with (D * rsum (S l) share).
  - rewrite <- rsum_scale. apply rsum_le. intros k K. unfold dead.
    assert (0 <= share k) by apply Rmax_r. assert (q ^ p - q ^ k <= share k) by apply Rmax_l.
    destruct (is_dead _ _); [|nra]. destruct (le_lt_dec a (age (l - k + p))).
    + pose proof (m_times_age (l - k) p ltac:(lia)). pose proof (m_positive (l - k)).
      pose proof (m_times_age (l - k) k ltac:(lia)) as M. rewrite Nat.sub_add in M by lia.
      rewrite minus_INR by auto. nra.
    + replace (age (l - k + p) - a)%nat with O by lia. simpl. nra.
  - apply Rmult_le_compat_l; [lra|]. apply rsum_vanishing; intros k; [apply Rmax_r|].
    intros K. pose proof (Rle_pow q p k (Rlt_le _ _ q_above_one) K). apply Rmax_right. lra.
Qed.

Hypothesis Large : INR N + D * room v p <= INR B.

Lemma opt_fits round a : (sum N (fun i => kept (death w round i) a) <= B)%nat.
Proof.
  apply INR_le. rewrite INR_sum.
  apply Rle_trans with (rsum N (fun i => 1 + dead a (death w round i))).
  - apply rsum_le. intros. unfold kept, dead. destruct (is_dead _ _); simpl; lra.
  - rewrite rsum_plus, rsum_const, sum_by_death. pose proof (dead_queues_fit a L (le_n _)).
    unfold dead at 2, is_dead. rewrite Nat.ltb_irrefl. cbn [andb]. lra.
Qed.

Lemma opt_legal : legal the_switch (input rounds w) opt.
Proof.
  intros t. destruct (slot_in_round t) as (round & a & A & ->).
  pose proof (opt_fits round a) as Fits.
  cbn [ports buffer the_switch]. split.
  - intros i Port. unfold offered. rewrite opt_at, input_at by auto.
    destruct (round <? rounds) eqn:During; [|lia]. cbn [andb].
    pose proof (sum_term N (fun i => kept (death w round i) a) i Port) as Own. cbn beta in Own.
    pose proof (death_at_most w round i). unfold fed.
    destruct (Nat.eqb_spec (death w round i) L), (Nat.leb_spec a (age (death w round i)));
      cbn [orb]; try lia.
    destruct a; [lia|]. rewrite Nat.add_succ_r. cbn [held]. rewrite opt_at, During by lia.
    unfold kept, is_dead. rewrite (proj2 (Nat.ltb_lt _ _)), !(proj2 (Nat.leb_le _ _)) by lia.
    cbn [andb]. lia.
  - eapply Nat.le_trans; [apply sum_le | exact Fits]. intros. rewrite opt_at by auto.
    destruct (_ <? _); lia.
Qed.

Lemma opt_port_sends round i : (round < rounds)%nat -> (death w round i < L)%nat ->
  INR (age (death w round i + p)) <= in_round opt round i.
Proof.
  intros During%Nat.ltb_lt Dies. set (last := age (death w round i + p)).
  assert (last <= P)%nat by (pose proof (age_rises (death w round i + p) (L + p)); unfold P; lia).
  eapply Rle_trans; [|apply (rsum_longer last); [auto | intros; apply sends_range]].
  rewrite <- (Rmult_1_r (INR last)). apply rsum_at_least. intros a A. apply (le_INR 1).
  rewrite opt_at, During by lia. unfold kept. fold last. destruct (is_dead _ _); lia.
Qed.

Lemma opt_sends : INR rounds * (INR L * (D * q ^ p)) <= sent the_switch (rounds * P) opt.
Proof.
  eapply Rle_trans; [|apply sent_by_rounds]. apply rsum_at_least. intros round During.
  set (h := fun j => if j <? L then INR (age (j + p)) else 0).
  apply Rle_trans with (rsum N (fun i => h (death w round i))).
  - rewrite sum_by_death. unfold h. rewrite Nat.ltb_irrefl, Rmult_0_r, Rplus_0_r.
    apply rsum_at_least. intros j J. rewrite (proj2 (Nat.ltb_lt _ _) J), m_times_age by lia. lra.
  - apply rsum_le. intros i _. unfold h. destruct (Nat.ltb_spec (death w round i) L).
    + now apply opt_port_sends.
    + apply rsum_nonneg. intros. apply sends_range.
Qed.
End Strategy.
