(** Finite sums of natural and of real numbers. *)
Require Export Reals Lia Lra Psatz.
From LQD Require Export Statement.

Lemma sum_le n f g : (forall i, i < n -> f i <= g i) -> sum n f <= sum n g.
Proof. induction n; simpl; intros H; [lia|]. apply Nat.add_le_mono; auto. Qed.

Lemma sum_ext n f g : (forall i, i < n -> f i = g i) -> sum n f = sum n g.
Proof. intros H. apply Nat.le_antisymm; apply sum_le; intros; rewrite H; auto. Qed.

Lemma sum_const n c : sum n (fun _ => c) = n * c.
Proof. induction n; simpl; lia. Qed.

Lemma sum_term n f i : i < n -> f i <= sum n f.
Proof. induction n; simpl; intros; [lia|]. destruct (Nat.eq_dec i n); [subst|]; lia. Qed.

Lemma sum_one_less n f i : i < n -> 0 < f i ->
  S (sum n (fun j => if j =? i then f j - 1 else f j)) = sum n f.
Proof.
  induction n; simpl; intros; [lia|]. destruct (Nat.eqb_spec n i); [subst|lia].
  rewrite (sum_ext _ _ f); [lia|]. intros j ?. destruct (Nat.eqb_spec j i); lia.
Qed.

Lemma sum_plus n f g : sum n (fun i => f i + g i) = sum n f + sum n g.
Proof. induction n; simpl; lia. Qed.

Lemma sum_scale n c f : sum n (fun i => c * f i) = c * sum n f.
Proof. induction n; simpl; lia. Qed.

Lemma sum_swap n m f :
  sum n (fun i => sum m (fun j => f i j)) = sum m (fun j => sum n (fun i => f i j)).
Proof. induction n; simpl; [rewrite sum_const; lia|]. now rewrite sum_plus, IHn. Qed.

Lemma sum_split n m f : sum (n + m) f = sum n f + sum m (fun k => f (n + k)).
Proof. induction m; [rewrite Nat.add_0_r | rewrite Nat.add_succ_r]; simpl; lia. Qed.

Lemma sum_vanishing n m f : (forall i, m <= i -> f i = 0) -> sum n f <= sum m f.
Proof.
  intros Zero. assert (Longer : sum n f <= sum (m + n) f) by (rewrite Nat.add_comm, sum_split; lia).
  rewrite sum_split, (sum_ext n (fun k => f (m + k)) (fun _ => 0)), sum_const in Longer; [lia|].
  intros. apply Zero. lia.
Qed.

Local Open Scope R_scope.

Definition ind (b : bool) : R := if b then 1 else 0.

Lemma ind_range b : 0 <= ind b <= 1.
Proof. destruct b; simpl; lra. Qed.

Lemma INR_sum n f : INR (sum n f) = rsum n (fun i => INR (f i)).
Proof. induction n; simpl; [reflexivity|]. now rewrite plus_INR, IHn. Qed.

Lemma rsum_le n f g : (forall i, (i < n)%nat -> f i <= g i) -> rsum n f <= rsum n g.
Proof. induction n; simpl; intros H; [lra|]. apply Rplus_le_compat; auto. Qed.

Lemma rsum_ext n f g : (forall i, (i < n)%nat -> f i = g i) -> rsum n f = rsum n g.
Proof. intros H. apply Rle_antisym; apply rsum_le; intros; rewrite H; auto; lra. Qed.

Lemma rsum_const n c : rsum n (fun _ => c) = INR n * c.
Proof. induction n; [simpl; lra|]. rewrite S_INR. simpl. lra. Qed.

Lemma rsum_at_most n f c : (forall i, (i < n)%nat -> f i <= c) -> rsum n f <= INR n * c.
Proof. rewrite <- rsum_const. apply rsum_le. Qed.

Lemma rsum_at_least n f c : (forall i, (i < n)%nat -> c <= f i) -> INR n * c <= rsum n f.
Proof. rewrite <- rsum_const. apply rsum_le. Qed.

Lemma rsum_nonneg n f : (forall i, (i < n)%nat -> 0 <= f i) -> 0 <= rsum n f.
Proof. intros H. apply rsum_at_least in H. lra. Qed.

Lemma rsum_plus n f g : rsum n (fun i => f i + g i) = rsum n f + rsum n g.
Proof. induction n; simpl; lra. Qed.

Lemma rsum_minus n f g : rsum n (fun i => f i - g i) = rsum n f - rsum n g.
Proof. induction n; simpl; lra. Qed.

Lemma rsum_scale n c f : rsum n (fun i => c * f i) = c * rsum n f.
Proof. induction n; simpl; lra. Qed.

Lemma rsum_swap n m f :
  rsum n (fun i => rsum m (f i)) = rsum m (fun j => rsum n (fun i => f i j)).
Proof. induction n; simpl; [rewrite rsum_const; lra|]. now rewrite rsum_plus, IHn. Qed.

Lemma rsum_split n m f : rsum (n + m) f = rsum n f + rsum m (fun k => f (n + k)%nat).
Proof. induction m; [rewrite Nat.add_0_r | rewrite Nat.add_succ_r]; simpl; lra. Qed.

Lemma rsum_first n f : rsum (S n) f = f O + rsum n (fun k => f (S k)).
Proof. rewrite (rsum_split 1 n). simpl. lra. Qed.

Lemma rsum_blocks n m f : rsum (n * m) f = rsum n (fun h => rsum m (fun k => f (h * m + k)%nat)).
Proof.
  induction n; [reflexivity|]. simpl. now rewrite Nat.add_comm, rsum_split, IHn.
Qed.

Lemma rsum_reverse n f : rsum (S n) f = rsum (S n) (fun k => f (n - k)%nat).
Proof.
  induction n; [reflexivity|]. rewrite (rsum_first (S n) (fun k => f (S n - k)%nat)).
  change (rsum (S n) f + f (S n) = f (S n) + rsum (S n) (fun k => f (n - k)%nat)). lra.
Qed.

Lemma rsum_longer n m f : (n <= m)%nat -> (forall i, 0 <= f i) -> rsum n f <= rsum m f.
Proof. induction 1; intros F; simpl; [lra|]. specialize (IHle F). specialize (F m). lra. Qed.

Lemma rsum_vanishing n m f : (forall i, 0 <= f i) -> (forall i, (m <= i)%nat -> f i = 0) ->
  rsum n f <= rsum m f.
Proof.
  intros F Z. eapply Rle_trans; [apply (rsum_longer n (m + n)); [lia | auto]|].
  rewrite rsum_split, (rsum_ext n _ (fun _ => 0)), rsum_const; [lra|]. intros. apply Z. lia.
Qed.

Lemma rsum_pick n j f : (j < n)%nat -> rsum n (fun i => ind (i =? j) * f i) = f j.
Proof.
  induction n; simpl; intros; [lia|].
  destruct (Nat.eqb_spec n j); simpl; [subst | rewrite IHn by lia; lra].
  rewrite (rsum_ext _ _ (fun _ => 0)), rsum_const; [lra|].
  intros i ?. destruct (Nat.eqb_spec i j); simpl; [lia | lra].
Qed.

Lemma rsum_telescope n f : rsum n (fun i => f (S i) - f i) = f n - f O.
Proof. induction n; simpl; lra. Qed.

Lemma some_term_is_small n f c : (0 < n)%nat -> rsum n f <= INR n * c -> exists i, f i <= c.
Proof.
  induction n; [lia|]. rewrite S_INR. simpl. intros _ H.
  destruct (Rle_dec (f n) c); [eauto|]. destruct n; [simpl in H; lra|]. apply IHn; [lia | lra].
Qed.
