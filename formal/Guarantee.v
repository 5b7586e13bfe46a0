(** One queue at a time (step 4), and the guarantee of a guarded policy. *)
From LQD Require Export Profiles Resets.

Section Guarantee.
Variables (sw : switch) (s : nat -> nat) (theta : nat) (K : R) (input run : table).
Hypotheses (Suits : suits sw s theta K) (Run : guarded_run sw s input run).

Let before := sent_before sw run.
Let shadow (w : nat) := unlimited (resets theta before w) input.

Let Theta : 0 < theta.
Proof. destruct Suits. lia. Qed.

Let Rising t h : before t <= before (t + h).
Proof. unfold before, sent_before. rewrite sum_split. lia. Qed.

Section Queue.
Variable i : nat.
Hypothesis Port : i < ports sw.

Definition takes_all (t : nat) := run t i = offered input run t i.

(** What the unlimited queues of all w have sent before slot t, and their lead on the policy. *)
Let all_sent (t : nat) := sum theta (fun w => sent_by (shadow w) i t).
Definition lead (t : nat) := (INR (all_sent t) - INR theta * K * INR (sent_by run i t))%R.

(** They may send theta times as much as the policy, and theta K times for each of q packets. *)
Lemma lead_falls t b extra q a :
  all_sent b <= all_sent t + extra + theta * a -> sent_by run i b = sent_by run i t + q + a ->
  (INR extra <= INR theta * K * INR q)%R -> (lead b <= lead t)%R.
Proof.
  intros Theirs Own Extra. unfold lead. apply le_INR in Theirs.
  rewrite Own, !plus_INR. rewrite !plus_INR, mult_INR in Theirs. destruct Suits as [_ [One _]].
  assert (0 <= INR theta * INR a)%R by (apply Rmult_le_pos; apply pos_INR). nra.
Qed.

Lemma while_busy t : 0 < run t i -> (lead (S t) <= lead t)%R.
Proof.
  intros Busy. apply (lead_falls _ _ 0 0 1); [|unfold sent_by; cbn [sum]; lia | simpl; lra].
  unfold all_sent. rewrite Nat.add_0_r, <- sum_const, <- sum_plus.
  apply sum_le. intros w _. unfold sent_by. cbn [sum]. lia.
Qed.

Lemma before_any_rejection b : (forall t, t < b -> takes_all t) -> (lead b <= lead 0)%R.
Proof.
  intros Takes. apply (lead_falls _ _ 0 0 (sent_by run i b)); [|reflexivity | simpl; lra].
  rewrite <- sum_const. apply Nat.le_trans with (2 := Nat.le_add_l _ _), sum_le. intros w _.
  enough (sent_by (shadow w) i b <= sent_by run i b /\ held (shadow w) b i <= held run b i) by lia.
  unfold sent_by. induction b as [|t IH]; [simpl; lia|]. cbn [sum held].
  specialize (IH ltac:(auto)). specialize (Takes t ltac:(lia)).
  pose proof (unlimited_step (resets theta before w) input t i) as Step. fold (shadow w) in Step.
  unfold takes_all, offered in *. destruct (resets theta before w t); lia.
Qed.

Lemma policy_sends_all t n : (forall v, t < v <= t + n -> takes_all v) ->
  sent_by run i (t + S n) + held run (t + S n) i =
  sent_by run i t + run t i + sum n (fun k => input (t + S k) i).
Proof.
  unfold sent_by. induction n as [|n IH]; intros Takes.
  - rewrite Nat.add_1_r. cbn [sum held]. lia.
  - specialize (IH ltac:(intros; apply Takes; lia)). specialize (Takes (t + S n) ltac:(lia)).
    rewrite (Nat.add_succ_r t (S n)). cbn [sum held]. unfold takes_all, offered in Takes. lia.
Qed.

Lemma reset_comes_soon t k n :
  (forall h, before t + promised s (k + 1) h <= before (t + h)) ->
  sum theta (fun w => sum n (fun h => calm theta before w t (h + 1))) <= shortfall s theta (k + 1).
Proof.
  intros Promise. rewrite sum_swap.
  transitivity (sum n (fun h => theta - promised s (k + 1) (h + 1))).
  - apply sum_le. intros h _. now apply rarely_calm.
  - apply (sum_vanishing n theta). intros h Late. destruct Suits as [First _].
    pose proof (sum_term (k + 1) (fun j => min (s j) (h + 1)) 0) as Longest.
    cbv beta in Longest. unfold promised. lia.
Qed.

(** From the last rejection of a busy period to a slot in which the policy's queue starts empty. *)
Lemma after_a_rejection t n : ~ takes_all t -> (forall v, t < v <= t + n -> takes_all v) ->
  held run (t + S n) i = 0 -> (lead (t + S n) <= lead t)%R.
Proof.
  intros Lost Takes Empty. pose proof (run_bounds sw s input run Run t i Port).
  destruct (rejection_promises_traffic sw s input run Run t i Port) as [k [Few [Long Promise]]];
    [unfold takes_all in Lost; lia|].
  set (a := sum n (fun k => input (t + S k) i)).
  apply (lead_falls _ _ (shortfall s theta (k + 1)) (run t i) a).
  - eapply Nat.le_trans;
      [|apply Nat.add_le_mono_r, Nat.add_le_mono_l, (reset_comes_soon t k (S n) Promise)].
    unfold all_sent.
    rewrite <- sum_const, <- !sum_plus. apply sum_le. intros w _. now apply unlimited_sends.
  - pose proof (policy_sends_all t n Takes). lia.
  - destruct Suits as [_ [One Short]]. apply (Rle_trans _ _ _ (Short k Few)).
    apply Rmult_le_compat_l; [pose proof (pos_INR theta); nra | now apply le_INR].
Qed.

(** Going back from the end, b is the first slot of the next marked busy period. *)
Lemma going_back H n : forall t, t + n = H -> exists b, t <= b /\ (lead H <= lead b)%R /\
  (forall v, t <= v < b -> takes_all v) /\ (b = t \/ held run b i = 0).
Proof.
  assert (Here : forall t, (lead H <= lead t)%R -> exists b, t <= b /\ (lead H <= lead b)%R /\
    (forall v, t <= v < b -> takes_all v) /\ (b = t \/ held run b i = 0)).
  { intros t Falls. exists t. repeat split; auto. lia. }
  induction n as [|n IH]; intros t End; [apply Here; replace t with H by lia; lra|].
  destruct (IH (S t) ltac:(lia)) as [b [Later [Falls [Takes Start]]]].
  assert (Cases : b = S t /\ 0 < run t i \/ held run b i = 0)
    by (destruct Start; [subst b; simpl|]; lia).
  destruct Cases as [[-> Busy]|Empty]; [apply Here; pose proof (while_busy t Busy); lra|].
  destruct (Nat.eq_dec (run t i) (offered input run t i)) as [Takes_t|Lost].
  - exists b. repeat split; auto; [lia|]. intros v ?.
    destruct (Nat.eq_dec v t); [now subst v | apply Takes; lia].
  - apply Here, (Rle_trans _ _ _ Falls). replace b with (t + S (b - S t)) in Empty |- * by lia.
    apply after_a_rejection; auto. intros. apply Takes. lia.
Qed.

Lemma one_queue H :
  (INR (sum theta (fun w => sent_by (shadow w) i H)) <= INR theta * K * INR (sent_by run i H))%R.
Proof.
  destruct (going_back H H 0 eq_refl) as [b [_ [Falls [Takes _]]]].
  pose proof (before_any_rejection b ltac:(intros; apply Takes; lia)) as Start.
  assert (Zero : all_sent 0 = 0) by (unfold all_sent, sent_by; cbn [sum]; rewrite sum_const; lia).
  unfold lead in *. rewrite Zero in Start. change (INR (sent_by run i 0)) with 0%R in Start.
  change (INR 0) with 0%R in Start. fold (all_sent H). lra.
Qed.
End Queue.

Lemma guarantee T other : legal sw input other ->
  (sent sw T other <= (INR (buffer sw) / INR theta + K) * sent sw T run)%R.
Proof.
  intros Legal. unfold sent. set (H := T + buffer sw). fold (sent_before sw run H) (before H).
  set (opt := sum H _).
  set (U := sum (ports sw) (fun i => sum theta (fun w => sent_by (shadow w) i H))).
  assert (Mean : theta * opt <= buffer sw * before H + U).
  { eapply Nat.le_trans;
      [|apply Nat.add_le_mono_r, Nat.mul_le_mono_l, (few_resets theta before Theta Rising H)].
    unfold U, opt.
    rewrite (sum_swap (ports sw)), (sum_swap H), <- sum_const, <- sum_scale, <- sum_plus.
    apply sum_le. intros w _. now apply opt_beside_resets. }
  assert (Queues : (INR U <= INR theta * K * INR (before H))%R).
  { unfold U, before at 1, sent_before. rewrite (sum_swap H), !(INR_sum (ports sw)), <- rsum_scale.
    apply rsum_le. intros i Port. now apply one_queue. }
  apply le_INR in Mean. rewrite plus_INR, !mult_INR in Mean. pose proof (lt_0_INR _ Theta).
  apply (Rmult_le_reg_l (INR theta)); [assumption|].
  replace (INR theta * ((INR (buffer sw) / INR theta + K) * INR (before H)))%R
    with (INR (buffer sw) * INR (before H) + INR theta * K * INR (before H))%R by (field; lra).
  lra.
Qed.
End Guarantee.

Theorem opt_at_most_the_guarantee : guard_bound.
Proof. intros sw s theta K T input run other Suits Run. now apply (guarantee sw s). Qed.
