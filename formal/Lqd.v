(** What LQD's evictions come to, and that LQD exists and is online. *)
Require Import FunctionalExtensionality.
From LQD Require Export Runs.

(** If a queue loses a packet, the buffer is full and that queue is within one of the longest. *)
Definition is_cut (sw : switch) (sizes kept : nat -> nat) :=
  (forall i, i < ports sw -> kept i <= sizes i) /\
  sum (ports sw) kept <= buffer sw /\
  forall i, i < ports sw -> kept i < sizes i ->
    sum (ports sw) kept = buffer sw /\ forall j, j < ports sw -> kept j <= kept i + 1.

Lemma longest_not_empty sw sizes i : sum (ports sw) sizes > buffer sw ->
  (forall j, j < ports sw -> sizes j <= sizes i) -> 0 < sizes i.
Proof. intros Over Longest. apply sum_le in Longest. rewrite sum_const in Longest. nia. Qed.

Lemma evicts_fills sw sizes kept : evicts sw sizes kept ->
  sum (ports sw) kept = min (sum (ports sw) sizes) (buffer sw).
Proof.
  induction 1 as [? ? ? Same | ? ? i Over Port Longest]; [rewrite (sum_ext _ _ _ Same); lia|].
  pose proof (sum_one_less _ sizes i Port (longest_not_empty _ _ _ Over Longest)). lia.
Qed.

Lemma evicts_is_cut sw sizes kept : evicts sw sizes kept -> is_cut sw sizes kept.
Proof.
  intros E. induction E as [? ? ? Same | ? ? i Over Port Longest E (Below & Fits & Lost)].
  - split; [|split]; [intros j J | rewrite (sum_ext _ _ _ Same); lia | intros j J];
      rewrite (Same j J); lia.
  - pose proof (evicts_fills _ _ _ (one_goes _ _ _ i Over Port Longest E)).
    assert (Less : forall j, j < ports sw -> kept j <= sizes j).
    { intros j J. specialize (Below j J). destruct (j =? i); lia. }
    split; [|split]; auto. intros k K Loses. split; [lia|]. intros j J.
    specialize (Lost k K). pose proof (Less j J). pose proof (Longest j J).
    destruct (Nat.eqb_spec k i); [subst|now apply Lost].
    destruct (le_lt_dec (sizes i - 1) (kept i)); [lia | now apply Lost].
Qed.

(** The lowest of the first n ports at which f is largest. *)
Fixpoint argmax (n : nat) (f : nat -> nat) : nat :=
  match n with 0 => 0 | S k => if f (argmax k f) <? f k then k else argmax k f end.

Lemma argmax_port n f : 0 < n -> argmax n f < n.
Proof. induction n; simpl; [lia|]. destruct (_ <? _), n; simpl in *; lia. Qed.

Lemma argmax_largest n f j : j < n -> f j <= f (argmax n f).
Proof.
  induction n; simpl; [lia|]. intros.
  destruct (Nat.ltb_spec (f (argmax n f)) (f n)), (Nat.eq_dec j n); subst; lia.
Qed.

(** The converse, by which Examples.v checks runs. It also shows that the theorems cover every
    variant of LQD whose slots end in such a cut. *)
Lemma is_cut_evicts sw sizes kept : is_cut sw sizes kept -> evicts sw sizes kept.
Proof.
  remember (sum (ports sw) sizes) as total eqn:Total. revert sizes Total.
  induction total as [total IH] using lt_wf_ind. intros sizes Total (Below & Fits & Lost).
  set (loser := fun j => if kept j <? sizes j then sizes j else 0).
  pose proof (argmax_largest (ports sw) loser) as Largest.
  pose proof (argmax_port (ports sw) loser) as Port. set (i := argmax (ports sw) loser) in *.
  unfold loser in Largest. destruct (le_lt_dec (ports sw) 0).
  { apply they_fit; [replace (ports sw) with 0 by lia; simpl|]; lia. }
  specialize (Port ltac:(lia)). destruct (Nat.ltb_spec (kept i) (sizes i)) as [Loses|].
  - destruct (Lost i Port Loses) as [Full Near].
    pose proof (sum_one_less _ sizes i Port ltac:(lia)) as Less.
    set (next := fun j => if j =? i then sizes j - 1 else sizes j) in *.
    assert (Next : forall j, j < ports sw -> kept j <= next j).
    { intros j J. unfold next. destruct (Nat.eqb_spec j i); [subst j; lia | auto]. }
    pose proof (sum_le _ _ _ Next). apply (one_goes _ _ _ i); [lia | auto | |].
    + intros j J. specialize (Largest j J). specialize (Near j J).
      destruct (Nat.ltb_spec (kept j) (sizes j)); lia.
    + apply (IH (sum (ports sw) next)); [lia | reflexivity|]. split; [|split]; auto.
      intros j J ?. apply Lost; auto. destruct (j =? i); lia.
  - assert (Same : forall j, j < ports sw -> kept j = sizes j).
    { intros j J. specialize (Largest j J). specialize (Below j J).
      destruct (Nat.ltb_spec (kept j) (sizes j)); lia. }
    apply they_fit; [rewrite <- (sum_ext _ _ _ Same)|]; auto.
Qed.

Lemma lqd_legal sw input run : lqd_run sw input run -> legal sw input run.
Proof. intros H t. destruct (evicts_is_cut _ _ _ (H t)) as (? & ? & _). now split. Qed.

(** LQD with ties to the lowest port: make so many evictions. *)
Fixpoint evict (sw : switch) (count : nat) (sizes : nat -> nat) : nat -> nat :=
  match count with
  | 0 => sizes
  | S k => evict sw k (fun j => if j =? argmax (ports sw) sizes then sizes j - 1 else sizes j)
  end.

Definition cut sw sizes := evict sw (sum (ports sw) sizes - buffer sw) sizes.

Lemma cut_evicts sw sizes : evicts sw sizes (cut sw sizes).
Proof.
  unfold cut. remember (_ - _) as count eqn:Count. revert sizes Count.
  induction count; intros; simpl; [apply they_fit; [lia | auto]|].
  assert (Over : sum (ports sw) sizes > buffer sw) by lia.
  assert (Port : argmax (ports sw) sizes < ports sw).
  { apply argmax_port. destruct (ports sw); simpl in *; lia. }
  pose proof (argmax_largest (ports sw) sizes) as Longest.
  apply (one_goes _ _ _ _ Over Port Longest), IHcount.
  pose proof (sum_one_less _ sizes _ Port (longest_not_empty _ _ _ Over Longest)). lia.
Qed.

Fixpoint lqd (sw : switch) (input : table) (t : nat) : nat -> nat :=
  cut sw (fun i => match t with 0 => 0 | S before => lqd sw input before i - 1 end + input t i).

Lemma lqd_runs sw input : lqd_run sw input (lqd sw input).
Proof. intros [|t]; apply cut_evicts. Qed.

Lemma lqd_online sw : online sw (lqd sw).
Proof.
  split; [intros; apply lqd_legal, lqd_runs|]. intros one other t Same i _.
  enough (lqd sw one t = lqd sw other t) as -> by reflexivity.
  induction t; simpl; f_equal; extensionality j; rewrite Same, ?IHt; auto.
Qed.
