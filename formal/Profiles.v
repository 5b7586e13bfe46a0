(** What holds of every guarded run, and what a rejection promises (step 3). *)
Require Export List.
Require Import Classical.
From LQD Require Export Sums.

Section Profile.
Variables (sw : switch) (s : nat -> nat).

Definition number (chosen : nat -> bool) := sum_over sw chosen (fun _ => 1).

Lemma sum_over_le chosen f g :
  (forall i, i < ports sw -> f i <= g i) -> sum_over sw chosen f <= sum_over sw chosen g.
Proof. intros H. apply sum_le. intros i Port. destruct (chosen i); auto. Qed.

Lemma sum_over_without chosen f i : i < ports sw ->
  sum_over sw chosen f =
  sum_over sw (fun j => if j =? i then false else chosen j) f + if chosen i then f i else 0.
Proof.
  unfold sum_over. induction (ports sw) as [|n IH]; simpl; intros Port; [lia|].
  destruct (Nat.eqb_spec n i); [subst | rewrite IH; lia].
  rewrite Nat.add_0_r. f_equal. apply sum_ext. intros j ?. destruct (Nat.eqb_spec j i); lia.
Qed.

(** Some k queues, i among them, hold all that the profile and the excess x allow. *)
Definition blocked (x : nat) (sizes : nat -> nat) (i : nat) :=
  exists chosen, chosen i = true /\ x + sum (number chosen) s <= sum_over sw chosen sizes.

Lemma rejected_is_blocked x sizes i : i < ports sw ->
  within sw s x sizes -> ~ within sw s x (one_more i sizes) -> blocked x sizes i.
Proof.
  intros Port In Out. apply not_all_ex_not in Out as [chosen Over]. exists chosen.
  specialize (In chosen). fold (number chosen) in *.
  rewrite (sum_over_without chosen _ i Port) in In |- *.
  rewrite (sum_over_without chosen _ i Port) in Over.
  set (others := fun j => if j =? i then false else chosen j) in *.
  assert (Same : sum_over sw others (one_more i sizes) = sum_over sw others sizes).
  { apply sum_ext. intros j _. unfold others, one_more. now destruct (j =? i). }
  rewrite Same in Over. unfold one_more in Over. rewrite Nat.eqb_refl in Over.
  destruct (chosen i); lia.
Qed.

Lemma admits_bounds yes no packets sizes kept : admits yes no packets sizes kept ->
  forall i, sizes i <= kept i <= sizes i + count_occ Nat.eq_dec packets i.
Proof.
  induction 1 as [|j ? ? ? _ _ IH|j ? ? ? _ _ IH]; intros i; simpl; [lia|..];
    specialize (IH i); unfold one_more in IH;
    destruct (Nat.eq_dec j i), (Nat.eqb_spec i j); lia.
Qed.

(** A queue that has lost a packet was refused it at some sizes, and no queue has shrunk since. *)
Lemma admits_refusal yes no packets sizes kept i : admits yes no packets sizes kept ->
  kept i < sizes i + count_occ Nat.eq_dec packets i ->
  exists earlier, no i earlier /\ forall j, earlier j <= kept j.
Proof.
  induction 1 as [|j ? ? ? _ _ IH|j ? ? ? Out Later IH]; simpl; intros Lost; [lia|..].
  - apply IH. unfold one_more. destruct (Nat.eq_dec j i), (Nat.eqb_spec i j); lia.
  - destruct (Nat.eq_dec j i); [subst | auto].
    exists sizes. split; [exact Out|]. intros j. apply (admits_bounds _ _ _ _ _ Later).
Qed.

(** The Z_k(h) of the manual. *)
Definition promised (k h : nat) := sum k (fun j => min (s j) h).

Lemma promised_at_most k l h : l <= k -> promised k h + sum l s <= l * h + sum k s.
Proof.
  unfold promised. induction 1; [|simpl; lia].
  rewrite <- sum_const. apply Nat.add_le_mono_r, sum_le. lia.
Qed.

(** Of k queues that hold all they may, the l that are longer than h hold at most l steps
    beside the excess. *)
Lemma full_queues_last x sizes chosen h : within sw s x sizes ->
  x + sum (number chosen) s <= sum_over sw chosen sizes ->
  promised (number chosen) h <= sum (ports sw) (fun j => min (sizes j) h).
Proof.
  intros In Full. set (long := fun j => if chosen j then h <? sizes j else false).
  assert (Fewer : number long <= number chosen).
  { apply sum_le. intros j _. unfold long. destruct (chosen j), (h <? sizes j); lia. }
  assert (Parts : h * number long + sum_over sw chosen sizes <=
                  sum (ports sw) (fun j => min (sizes j) h) + sum_over sw long sizes).
  { unfold number, sum_over. rewrite <- sum_scale, <- !sum_plus. apply sum_le. intros j _.
    unfold long. destruct (chosen j), (Nat.ltb_spec h (sizes j)); lia. }
  pose proof (promised_at_most _ _ h Fewer). specialize (In long). fold (number long) in In. lia.
Qed.

Lemma blocked_promises x sizes i : i < ports sw -> within sw s x sizes -> blocked x sizes i ->
  exists k, k < ports sw /\ s k <= sizes i /\
    forall h, promised (k + 1) h <= sum (ports sw) (fun j => min (sizes j) h).
Proof.
  intros Port In [chosen [Among Full]].
  set (others := fun j => if j =? i then false else chosen j).
  assert (Count : number chosen = number others + 1).
  { unfold number. now rewrite (sum_over_without chosen _ i Port), Among. }
  assert (Few : number chosen <= ports sw * 1).
  { rewrite <- sum_const. apply sum_le. intros j _. destruct (chosen j); lia. }
  exists (number others). split; [lia|]. split.
  - rewrite Count, Nat.add_1_r, (sum_over_without chosen _ i Port), Among in Full.
    specialize (In others). fold others (number others) in Full, In. cbn [sum] in Full. lia.
  - intros h. rewrite <- Count. now apply (full_queues_last x).
Qed.

Variables (input run : table).
Hypothesis Run : guarded_run sw s input run.

Lemma run_bounds t i : i < ports sw -> held run t i <= run t i <= offered input run t i.
Proof.
  intros Port. destruct (Run t) as [packets [Counts Admits]]. unfold offered.
  rewrite <- (Counts i Port). exact (admits_bounds _ _ _ _ _ Admits i).
Qed.

(** Nothing is pushed out, so what a queue holds it sends. *)
Lemma queue_lasts t i h : i < ports sw ->
  min (run t i) h <= sum h (fun k => min 1 (run (t + k) i)).
Proof.
  intros Port. assert (Left : forall k, run t i - k <= run (t + k) i).
  { induction k; [rewrite Nat.add_0_r; lia|]. rewrite Nat.add_succ_r.
    pose proof (run_bounds (S (t + k)) i Port) as Next. cbn [held] in Next. lia. }
  induction h; cbn [sum]; [lia|]. specialize (Left h). lia.
Qed.

Definition sent_before (t : nat) := sum t (fun v => sum (ports sw) (fun i => min 1 (run v i))).

Lemma rejection_promises_traffic t i : i < ports sw -> run t i < offered input run t i ->
  exists k, k < ports sw /\ s k <= run t i /\
    forall h, sent_before t + promised (k + 1) h <= sent_before (t + h).
Proof.
  intros Port Lost. destruct (Run t) as [packets [Counts Admits]].
  unfold offered in Lost. rewrite <- (Counts i Port) in Lost.
  destruct (admits_refusal _ _ _ _ _ i Admits Lost) as [sizes [[x [In Out]] Grown]].
  pose proof (rejected_is_blocked _ _ _ Port In Out) as Blocked.
  destruct (blocked_promises _ _ _ Port In Blocked) as [k [K [Long Promise]]].
  exists k. split; [exact K|]. split; [specialize (Grown i); lia|]. intros h.
  unfold sent_before. rewrite sum_split. apply Nat.add_le_mono_l.
  rewrite Promise, sum_swap. apply sum_le. intros j Other.
  pose proof (queue_lasts t j h Other). specialize (Grown j). lia.
Qed.
End Profile.
