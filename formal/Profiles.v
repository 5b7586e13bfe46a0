(** What holds of every run of a profile, and what a rejection promises (step 3). *)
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

Lemma within_smaller sizes fewer :
  (forall i, fewer i <= sizes i) -> within sw s sizes -> within sw s fewer.
Proof. intros Less In chosen. rewrite <- (In chosen). apply sum_over_le. auto. Qed.

(** Some k queues, i among them, hold all that the profile allows. *)
Definition blocked (sizes : nat -> nat) (i : nat) :=
  exists chosen, chosen i = true /\ sum (number chosen) s <= sum_over sw chosen sizes.

Lemma rejected_is_blocked sizes i : i < ports sw ->
  within sw s sizes -> ~ within sw s (one_more i sizes) -> blocked sizes i.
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

Lemma admits_bounds packets sizes kept : admits sw s packets sizes kept ->
  forall i, sizes i <= kept i <= sizes i + count_occ Nat.eq_dec packets i.
Proof.
  induction 1 as [|j ? ? ? _ _ IH|j ? ? ? _ _ IH]; intros i; simpl; [lia|..];
    specialize (IH i); unfold one_more in IH;
    destruct (Nat.eq_dec j i), (Nat.eqb_spec i j); lia.
Qed.

Lemma admits_within packets sizes kept :
  admits sw s packets sizes kept -> within sw s sizes -> within sw s kept.
Proof. induction 1; auto. Qed.

Lemma admits_blocked packets sizes kept i : admits sw s packets sizes kept -> i < ports sw ->
  within sw s sizes -> kept i < sizes i + count_occ Nat.eq_dec packets i -> blocked kept i.
Proof.
  induction 1 as [|j ? ? ? Fits _ IH|j ? ? ? Out Later IH]; simpl; intros Port In Lost; [lia|..].
  - apply IH; auto. unfold one_more. destruct (Nat.eq_dec j i), (Nat.eqb_spec i j); lia.
  - destruct (Nat.eq_dec j i); [subst | auto].
    destruct (rejected_is_blocked _ _ Port In Out) as [chosen [Among Full]].
    exists chosen. split; [exact Among|]. rewrite Full.
    apply sum_over_le. intros j _. apply (admits_bounds _ _ _ Later).
Qed.

(** The Z_k(h) of the manual. *)
Definition promised (k h : nat) := sum k (fun j => min (s j) h).

Lemma promised_at_most k l h : l <= k -> promised k h + sum l s <= l * h + sum k s.
Proof.
  unfold promised. induction 1; [|simpl; lia].
  rewrite <- sum_const. apply Nat.add_le_mono_r, sum_le. lia.
Qed.

(** Of k queues that hold all they may, the l that are longer than h hold at most l steps. *)
Lemma full_queues_last sizes chosen h : within sw s sizes ->
  sum (number chosen) s <= sum_over sw chosen sizes ->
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

Lemma blocked_promises sizes i : i < ports sw -> within sw s sizes -> blocked sizes i ->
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
  - intros h. rewrite <- Count. now apply full_queues_last.
Qed.

Variables (input run : table).
Hypothesis Run : profile_run sw s input run.

Lemma held_within t : within sw s (held run t).
Proof.
  induction t.
  - intros chosen. unfold sum_over at 1. rewrite (sum_ext _ _ (fun _ => 0)), sum_const; [lia|].
    intros i _. now destruct (chosen i).
  - destruct (Run t) as [packets [_ Admits]]. apply (within_smaller (run t)); [simpl; lia|].
    exact (admits_within _ _ _ Admits IHt).
Qed.

Lemma run_within t : within sw s (run t).
Proof. destruct (Run t) as [packets [_ Admits]]. exact (admits_within _ _ _ Admits (held_within t)). Qed.

Lemma run_bounds t i : i < ports sw -> held run t i <= run t i <= offered input run t i.
Proof.
  intros Port. destruct (Run t) as [packets [Counts Admits]]. unfold offered.
  rewrite <- (Counts i Port). exact (admits_bounds _ _ _ Admits i).
Qed.

Lemma profile_legal : sum (ports sw) s <= buffer sw -> legal sw input run.
Proof.
  intros Fits t. split; [apply run_bounds|].
  pose proof (run_within t (fun _ => true)) as All. unfold sum_over in All.
  rewrite sum_const, Nat.mul_1_r in All. now rewrite <- Fits.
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
  pose proof (admits_blocked _ _ _ i Admits Port (held_within t) Lost) as Blocked.
  destruct (blocked_promises _ _ Port (run_within t) Blocked) as [k [K [Long Promise]]].
  exists k. split; [exact K|]. split; [exact Long|]. intros h.
  unfold sent_before. rewrite sum_split. apply Nat.add_le_mono_l.
  rewrite Promise, sum_swap. apply sum_le. intros j. apply queue_lasts.
Qed.
End Profile.
