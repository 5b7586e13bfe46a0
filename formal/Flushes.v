(** From a run of the switch to its phases, and back. *)
Require Classical_Prop.
From LQD Require Export Lqd Earnings Weights.

(** A stretch of a run, in which LQD starts empty and no slot is a flush. *)
Class stretch := {
  queues : nat;
  slots : nat;
  room : nat -> nat;
  arrivals : table;
  own : table;
  other : table;
  carried : nat -> nat;
  own_is_lqd : forall t, is_cut {| ports := queues; buffer := room t |} (offered arrivals own t) (own t);
  other_keeps : forall t i, i < queues ->
    other t i <= match t with 0 => carried i | S u => other u i - 1 end + arrivals t i;
  other_fits : forall t, sum queues (other t) <= room t;
  no_flush : forall t, t < slots -> sum queues (own t) = room t -> exists i, i < queues /\ 1 < own t i }.

Section Stretch.
Context `{stretch}.

Definition is_full (t : nat) := sum queues (own t) =? room t.
Definition longest (t : nat) := own t (argmax queues (own t)).

(** The least t + l_t over the full slots t from v on. *)
Fixpoint soonest (n v : nat) : nat :=
  match n with
  | 0 => slots
  | S k => if is_full v then min (v + longest v - 1) (soonest k (S v)) else soonest k (S v)
  end.

Definition first_index (v : nat) := soonest (slots - v) v.

Lemma first_index_step v : v < slots -> first_index v =
  if is_full v then min (v + longest v - 1) (first_index (S v)) else first_index (S v).
Proof. intros. unfold first_index. now replace (slots - v) with (S (slots - S v)) by lia. Qed.

Lemma first_index_end v : slots <= v -> first_index v = slots.
Proof. intros. unfold first_index. now replace (slots - v) with 0 by lia. Qed.

Lemma first_index_ahead l v : (forall t, t < slots -> is_full t = true -> l < longest t) ->
  min slots (v + l) <= first_index v <= slots.
Proof.
  intros Long. remember (slots - v) as n. revert v Heqn.
  induction n as [|n IH]; intros v ?; [rewrite first_index_end; lia|].
  rewrite first_index_step by lia. specialize (IH (S v)). specialize (Long v). destruct (is_full v); lia.
Qed.

Lemma longest_above_one t : t < slots -> is_full t = true -> 1 < longest t.
Proof.
  intros T Full%Nat.eqb_eq. destruct (no_flush t T Full) as (i & Port & ?).
  pose proof (argmax_largest queues (own t) i Port). unfold longest. lia.
Qed.

#[export, refine] Instance its_phase : phase := {| T := slots; c := first_index |}.
Proof.
  - induction 1 as [|v _ IH]; [lia|]. destruct (le_lt_dec slots v).
    + rewrite (first_index_end (S v)), (first_index_end v) in * by lia. lia.
    + rewrite (first_index_step v) in IH by lia. destruct (is_full v); lia.
  - intros v. pose proof (first_index_ahead 1 v longest_above_one). lia.
  - intros v. apply (first_index_ahead 1 v longest_above_one).
Defined.

Lemma placed_when_full v : c v < c (S v) -> is_full v = true /\ c v = v + longest v - 1.
Proof.
  cbn [c its_phase]. destruct (le_lt_dec slots v); [rewrite !first_index_end; lia|].
  rewrite (first_index_step v) by lia. destruct (is_full v); lia.
Qed.

(** A number past the last port stands for a queue that is always empty. *)
Definition queue_at (i : nat) : queue.
Proof.
  exists (fun v => if i <? queues then own v i else 0) (fun v => if i <? queues then arrivals v i else 0).
  - intros v V. destruct (Nat.ltb_spec i queues) as [Port|]; [|destruct v; simpl; lia]. intros Lost.
    destruct (own_is_lqd v) as (_ & _ & Cut). destruct (Cut i Port) as [Full Near]; [now destruct v|].
    cbn [ports buffer c T its_phase] in *. rewrite first_index_step by auto. unfold is_full, longest.
    rewrite Full, Nat.eqb_refl. specialize (Near _ (argmax_port queues (own v) ltac:(lia))). lia.
  - intros v [_ ->]%placed_when_full. pose proof (argmax_largest queues (own v) i). unfold longest. compare_all.
Defined.

Lemma queue_at_sizes i v : i < queues -> @q _ (queue_at i) v = own v i.
Proof. intros. cbn [q queue_at]. compare_all. Qed.

Definition long_at (i s : nat) := @is_long _ (queue_at i) s.
Definition fin_at (i s : nat) := @fin _ (queue_at i) s.

Local Open Scope R_scope.

(** Each long period gives the weight 1 to its own model queue. *)
Definition of_periods : weights.
Proof.
  apply (listed queues (fun i s => ind (long_at i s)) fin_at). intros i s _ S.
  pose proof (@fin_spec _ (queue_at i) s S). unfold long_at, is_long, fin_at, is_model.
  destruct (starts s); compare_all; [right; split; [lra | lia] | now left ..].
Defined.

Lemma sent_by_queue run : sent_by_slot queues slots run = rsum queues (fun i => rsum T (fun v => sends run v i)).
Proof. unfold sent_by_slot. rewrite INR_sum, rsum_swap. apply rsum_ext. intros. apply INR_sum. Qed.

(** Lemma 1. *)
Lemma earnings_cover_the_phase {Prices : prices} (bound : nat -> R) :
  (forall i worth, (i < queues)%nat -> @is_worth _ _ (queue_at i) worth ->
                   @earns _ _ (queue_at i) worth <= bound i) ->
  sent_by_slot queues slots other <= INR (sum queues carried) + rho * sent_by_slot queues slots own +
    rsum queues bound + rsum T (fun v => (y_in v - p_in v) * INR (room v)).
Proof.
  intros Bound.
  set (paid := fun i v => Rmin 1 (y_in v) * INR (other v i) + Rmax 0 (y_in v - 1) * sends own v i -
                          p_in v * INR (own v i)).
  assert (Slots : rsum queues (fun i => rsum T (paid i)) <= rsum T (fun v => (y_in v - p_in v) * INR (room v))).
  { rewrite rsum_swap. apply rsum_le. intros v _. unfold paid, sends.
    rewrite rsum_minus, rsum_plus, !rsum_scale, <- !INR_sum.
    pose proof (le_INR _ _ (other_fits v)) as Fits. pose proof (y_in_nonneg v).
    assert (Busy : INR (sum queues (fun i => min 1 (own v i))) <= INR (room v)).
    { destruct (own_is_lqd v) as (_ & Own & _). apply le_INR. rewrite <- Own. apply sum_le. lia. }
    assert (Credit : p_in v * INR (sum queues (own v)) = p_in v * INR (room v)).
    { destruct (lt_dec (c v) (c (S v))) as [[Full%Nat.eqb_eq _]%placed_when_full|]; [now rewrite <- Full|].
      pose proof (c_step v). unfold p_in. replace (c (S v)) with (c v) by lia. lra. }
    change (fun i => other v i) with (other v). change (fun i => own v i) with (own v). extremes; nra. }
  enough (Queues : sent_by_slot queues slots other <= rsum queues (fun i =>
    INR (carried i) + rho * rsum T (fun v => sends own v i) + bound i + rsum T (paid i))).
  { rewrite !rsum_plus, rsum_scale, <- INR_sum, <- sent_by_queue in Queues. lra. }
  rewrite sent_by_queue. apply rsum_le. intros i Port.
  destruct (@opt_pays _ _ (queue_at i) (fun t => match t with O => S (carried i) | S v => other v i end))
    as (worth & Worth & Pays); [|lia|].
  { intros v. pose proof (other_keeps v i Port). cbn [arrive queue_at]. destruct v; compare_all. }
  specialize (Bound i worth Port Worth). replace (S (carried i) - 1)%nat with (carried i) in Pays by lia.
  rewrite (rsum_ext T (fun v => worth v + _) (fun v => rho * sends own v i + paid i v +
    if 0 <? @q _ (queue_at i) v then @busy_earns _ _ (queue_at i) worth v else worth v)) in Pays.
  - rewrite !rsum_plus, rsum_scale in Pays. unfold earns, sends in *. lra.
  - intros v _. unfold paid, busy_earns, sends. rewrite queue_at_sizes by auto.
    destruct (own v i); [simpl | cbn [Nat.ltb Nat.leb min]; change (INR 1) with 1]; lra.
Qed.
End Stretch.

Local Open Scope R_scope.

Lemma sent_by_slot_split n a k run :
  sent_by_slot n (a + k) run = sent_by_slot n a run + sent_by_slot n k (fun t => run (a + t)%nat).
Proof. unfold sent_by_slot. now rewrite sum_split, plus_INR. Qed.

Lemma sent_by_slot_nonneg n k run : 0 <= sent_by_slot n k run.
Proof. apply pos_INR. Qed.

(** In a flush LQD sends a whole buffer. That pays for all that OPT holds, and for an [extra]. *)
Lemma by_phases n (sizes : nat -> nat) factor extra input lqd opt :
  (forall t, let sw := {| ports := n; buffer := sizes t |} in
     is_cut sw (offered input lqd t) (lqd t) /\ legal_in sw input opt t) ->
  (forall t, extra <= (factor - 1) * INR (sizes t)) ->
  (forall (Stretch : stretch) a, queues = n -> room = (fun t => sizes (a + t)%nat) ->
     sent_by_slot queues slots other <= INR (sum queues carried) + factor * sent_by_slot queues slots own + extra) ->
  forall H, sent_by_slot n H opt <= factor * sent_by_slot n H lqd + extra.
Proof.
  intros Run Extra Each H.
  enough (From : forall k a, (forall i, (i < n)%nat -> held lqd a i = O) ->
    sent_by_slot n k (fun t => opt (a + t)%nat) <=
    INR (sum n (held opt a)) + factor * sent_by_slot n k (fun t => lqd (a + t)%nat) + extra).
  { specialize (From H O (fun _ _ => eq_refl)). rewrite (sum_ext n _ (fun _ => O)), sum_const, Nat.mul_0_r in From by auto.
    simpl in From. change (fun t => opt t) with opt in From. change (fun t => lqd t) with lqd in From. lra. }
  induction k as [k IH] using lt_wf_ind. intros a Empty.
  set (flush := fun t => sum n (lqd (a + t)%nat) = sizes (a + t)%nat /\
                         forall i, (i < n)%nat -> (lqd (a + t) i <= 1)%nat).
  destruct (first_with flush 0 k) as (f & Range & Found & Before); [intros; apply Classical_Prop.classic | lia|].
  unshelve epose (Stretch := Build_stretch n f (fun t => sizes (a + t)%nat) (fun t => input (a + t)%nat)
    (fun t => lqd (a + t)%nat) (fun t => opt (a + t)%nat) (held opt a) _ _ _ _).
  - intros t. destruct (Run (a + t)%nat) as [(Below & Fits & Lost) _].
    assert (Same : forall i, (i < n)%nat ->
      offered (fun t => input (a + t)%nat) (fun t => lqd (a + t)%nat) t i = offered input lqd (a + t) i).
    { intros i Port. unfold offered. destruct t; [now rewrite Nat.add_0_r, Empty | now rewrite Nat.add_succ_r]. }
    split; [|split]; [|auto|]; intros i Port; rewrite Same; auto.
  - intros t i Port. destruct (Run (a + t)%nat) as [_ [Keeps _]]. specialize (Keeps i Port).
    destruct t; [rewrite Nat.add_0_r in * | rewrite Nat.add_succ_r in *]; exact Keeps.
  - intros t. apply Run.
  - intros t ? Full. apply Classical_Prop.NNPP. intros None. apply (Before t); [lia|]. split; [auto|].
    intros i Port. apply Nat.nlt_ge. eauto.
  - specialize (Each Stretch a eq_refl eq_refl). cbn [queues slots own other carried Stretch] in Each. clear Stretch.
    destruct (Nat.eq_dec f k) as [<-|]; [exact Each|]. destruct Found as [|[Full Single]]; [lia|].
    specialize (IH (k - S f)%nat ltac:(lia) (S (a + f)) ltac:(intros i Port%Single; simpl; lia)).
    assert (Parts : forall run, sent_by_slot n k (fun t => run (a + t)%nat) =
      sent_by_slot n f (fun t => run (a + t)%nat) + INR (sum n (fun i => min 1 (run (a + f)%nat i))) +
      sent_by_slot n (k - S f) (fun t => run (S (a + f) + t)%nat)).
    { intros run. replace k with (S f + (k - S f))%nat at 1 by lia. rewrite sent_by_slot_split.
      unfold sent_by_slot. rewrite <- !plus_INR. do 2 f_equal. apply sum_ext. intros t _.
      now replace (a + (S f + t))%nat with (S (a + f) + t)%nat by lia. }
    rewrite !Parts, (sum_ext n (fun i => min 1 (lqd _ i)) (lqd (a + f)%nat)), Full by (intros i Port%Single; lia).
    assert (Held : (sum n (fun i => min 1 (opt (a + f) i)) + sum n (held opt (S (a + f))) <= sizes (a + f))%nat).
    { destruct (Run (a + f)%nat) as [_ [_ Fits]]. rewrite <- Fits, <- sum_plus. apply sum_le. cbn [held]. lia. }
    apply le_INR in Held. rewrite plus_INR in Held. specialize (Extra (a + f)%nat). lra.
Qed.
