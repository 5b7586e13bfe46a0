(** One of LQD's queues in a phase, and its busy periods. *)
From LQD Require Export Phase Stacks.

Definition kept (q : nat -> nat) (v : nat) := match v with 0 => 0 | S u => q u - 1 end.

(** All that is used of LQD. It holds q v packets in slot v, in which [arrive v] have come. *)
Class queue `{phase} := {
  q : nat -> nat;
  arrive : nat -> nat;
  long_if_lost : forall v, v < T -> q v < kept q v + arrive v -> c v <= v + q v;
  short_if_placed : forall v, c v < c (S v) -> v + q v <= c v + 1 }.

Section Queue.
Context `{queue}.

Definition lost (v : nat) := q v < kept q v + arrive v.

Definition starts (s : nat) := ((0 <? q s) && (kept q s =? 0))%bool.

Fixpoint busy_for (most s : nat) : nat :=
  match most with 0 => 0 | S k => if q s <=? 1 then 1 else S (busy_for k (S s)) end.

(** The slot after the period that starts in slot s. *)
Definition fin (s : nat) := s + busy_for (T - s) s.

Definition is_long (s : nat) := (starts s && (c s <=? fin s))%bool.

Lemma fin_spec s : s < T -> s < fin s <= T /\ (fin s = T \/ q (fin s - 1) <= 1) /\
  forall v, s <= v -> S v < fin s -> 1 < q v.
Proof.
  intros Start. unfold fin. remember (T - s) as most. revert s Start Heqmost.
  induction most as [|most IH]; intros s ? ?; [lia|]. cbn [busy_for]. compare_all.
  - replace (s + 1 - 1) with s; repeat split; lia.
  - destruct (Nat.eq_dec most 0); [subst; simpl; repeat split; lia|].
    destruct (IH (S s)) as (? & ? & Busy); [lia ..|]. rewrite <- Nat.add_succ_comm.
    repeat split; try lia. intros v ? ?. destruct (Nat.eq_dec v s); [now subst | apply Busy; lia].
Qed.

Lemma starts_spec s : starts s = true <-> 0 < q s /\ kept q s = 0.
Proof. unfold starts. compare_all. Qed.

Lemma lost_when_busy v : v < T -> lost v -> 0 < q v.
Proof. intros V Lost%(long_if_lost v V). pose proof (c_ahead v V). lia. Qed.

Lemma next_size v : S v < T -> q v <= S (q (S v)) \/ lost (S v) /\ 0 < q (S v).
Proof. intros V. pose proof (lost_when_busy _ V). unfold lost in *. cbn [kept] in *. lia. Qed.

Lemma busy_in_period s v : s < T -> starts s = true -> s <= v < fin s -> 0 < q v.
Proof.
  intros S Starts%starts_spec V. destruct (fin_spec s S) as (? & _ & Busy).
  destruct (Nat.eq_dec s v); [now subst|]. destruct v as [|v]; [lia|].
  specialize (Busy v). pose proof (next_size v). lia.
Qed.

Lemma period_of v : v < T -> 0 < q v -> exists s, starts s = true /\ s <= v < fin s.
Proof.
  induction v as [v IH] using lt_wf_ind. intros V Busy. destruct (Nat.eq_dec (kept q v) 0) as [|Old].
  - exists v. pose proof (fin_spec v V). rewrite starts_spec. lia.
  - destruct v as [|v]; cbn [kept] in Old; [lia|]. destruct (IH v) as (s & ? & ?); [lia ..|].
    exists s. split; [auto|]. destruct (fin_spec s) as (? & ? & _); [lia|].
    destruct (Nat.eq_dec (fin s - 1) v); [subst v|]; lia.
Qed.

Lemma periods_apart s later : s < later < fin s -> s < T -> starts later = false.
Proof.
  intros Inside S. destruct (fin_spec s S) as (_ & _ & Busy). destruct later as [|v]; [lia|].
  specialize (Busy v). unfold starts. cbn [kept]. compare_all.
Qed.

Lemma loss_makes_long s d : s < T -> s <= d < fin s -> lost d -> c d <= fin s.
Proof.
  intros S D Lost. destruct (fin_spec s S) as (Range & [-> | Last] & _); [apply c_within|].
  assert (Back : forall n v, Datatypes.S (v + n) = fin s -> v + q v <= fin s \/ c v <= fin s).
  { induction n as [|n IH]; intros v V; [replace v with (fin s - 1); lia|].
    specialize (IH (Datatypes.S v)). pose proof (c_step v). pose proof (next_size v).
    pose proof (long_if_lost (Datatypes.S v)). unfold lost in *. lia. }
  specialize (Back (fin s - d - 1) d). pose proof (long_if_lost d). unfold lost in *. lia.
Qed.

Lemma drains_without_loss s a : s < T -> fin s < T -> (forall d, a < d < fin s -> ~ lost d) ->
  drains q a (fin s).
Proof.
  intros Start Early Kept. destruct (fin_spec s Start) as (_ & ? & _). split; [lia|].
  intros v ? ?. specialize (Kept (S v)). unfold lost in Kept. cbn [kept] in Kept. lia.
Qed.

(** If as many packets come in the slots a to v as there are slots, LQD loses one or sends one. *)
Lemma covered_slot a v : a <= v -> sum a arrive + (S v - a) <= sum (S v) arrive ->
  exists d, a <= d <= v /\ (lost d \/ 0 < q v /\ d = came q v).
Proof.
  intros A Many.
  assert (Either : (exists d, a <= d <= v /\ lost d) \/
                   kept q a + sum (S v) arrive <= q v + (v - a) + sum a arrive).
  { clear Many. induction A as [|v A [(d & ? & ?)|IH]]; [| left; exists d; split; [lia | auto] |].
    - destruct (lt_dec (q a) (kept q a + arrive a)); [left; exists a; auto | cbn [sum]; lia].
    - destruct (lt_dec (q (S v)) (kept q (S v) + arrive (S v))) as [|Kept];
        [left; exists (S v); auto | cbn [sum kept] in *; lia]. }
  destruct Either as [(d & ? & ?)|Grows]; [eauto|]. exists (came q v). pose proof (came_before q v).
  enough (a <= came q v) by lia. destruct a as [|a]; [lia|]. cbn [kept] in Grows.
  destruct (le_lt_dec (came q v) a) as [Early|]; [|lia].
  pose proof (proj1 (came_spec q v a ltac:(lia)) Early a). lia.
Qed.

Local Open Scope R_scope.

Lemma one_period s v (f : nat -> R) : (v < T)%nat -> starts s = true -> (s <= v < fin s)%nat ->
  rsum T (fun s => ind (starts s) * (ind (s <=? v) * ind (v <? fin s) * f s)) = f s.
Proof.
  intros V Starts Inside. rewrite <- (rsum_pick T s f) by lia. apply rsum_ext. intros other Other.
  pose proof (periods_apart s other) as After. pose proof (periods_apart other s) as Before.
  destruct (Nat.eqb_spec other s) as [->|]; [rewrite Starts; compare_all; lra|].
  compare_all; try lra. destruct (le_lt_dec s other); [rewrite After by lia; simpl; lra|].
  rewrite Before in Starts by lia. discriminate.
Qed.

Lemma no_period v (f : nat -> R) : q v = O ->
  rsum T (fun s => ind (starts s) * (ind (s <=? v) * ind (v <? fin s) * f s)) = 0.
Proof.
  intros Idle. apply rsum_zero. intros s S. pose proof (busy_in_period s v S) as Busy.
  destruct (starts s); [specialize (Busy eq_refl)|]; compare_all; lra.
Qed.

Lemma by_period_or_slot (f : nat -> nat -> R) :
  rsum T (fun s => ind (starts s) * span s (fin s) (f s)) =
  rsum T (fun v => rsum T (fun s => ind (starts s) * (ind (s <=? v) * ind (v <? fin s) * f s v))).
Proof.
  rewrite rsum_swap. apply rsum_ext. intros s S%fin_spec.
  now rewrite rsum_scale, (span_within T) by lia.
Qed.
End Queue.
