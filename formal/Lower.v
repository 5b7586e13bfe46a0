(** Steps 8 and 9 of docs/mathematics/lower-bound.md: the limit, and randomized policies. *)
From LQD Require Export Offline Online.
Local Open Scope R_scope.

(** c is below the manual's R(1 + 1/v, n, p). *)
Definition below_R (c : R) (v n p : nat) :=
  c * (room v p + INR v * ratio v ^ n) < ratio v ^ p * (INR v + INR n).

Lemma whole_number_above x : 0 <= x -> exists k, x <= INR k <= x + 1.
Proof.
  intros. destruct (archimed x). exists (Z.to_nat (up x)).
  rewrite INR_IZR_INZ, Z2Nat.id by (apply le_IZR; lra). lra.
Qed.

Lemma enough_steps gain cost : 0 < gain -> exists k, (0 < k)%nat /\ cost < INR k * gain.
Proof.
  intros. destruct (whole_number_above _ (Rabs_pos (cost / gain))) as [k ?]. exists (S k).
  split; [lia|]. pose proof (Rle_abs (cost / gain)). rewrite S_INR.
  replace cost with (cost / gain * gain) by (field; lra). nra.
Qed.

(** The manual's K is taken equal to L. *)
Definition instance (v0 L0 p0 B0 : nat) : (0 < v0 -> 0 < L0 -> 0 < p0 -> harmonic)%nat.
Proof.
  intros V Steps Life. refine {| v := v0; L := L0; p := p0; B := B0; v_positive := V;
    p_positive := Life; age := fun j => (L0 * S v0 ^ j * v0 ^ (L0 + p0 - j))%nat |}.
  - abstract (pose proof (Nat.pow_nonzero v0 (L0 + p0 - 0)); cbn [Nat.pow]; nia).
  - abstract (intros j ?; replace (L0 + p0 - j)%nat with (S (L0 + p0 - S j)) by lia;
              cbn [Nat.pow]; ring).
Defined.

Section Gain.
Context `{harmonic}.
Variables (c : R) (n : nat).
Notation q := (ratio v).
Notation Q := (room v p + INR v * q ^ n).
Notation u := (INR (S v)).

Lemma round_gains : 0 <= c -> (0 < L <= age 0)%nat -> INR B <= INR N + D * room v p + 1 ->
  c * (2 * u + INR n * INR n * (Q + 2 * u) + u * q ^ p * (INR v + INR n)) <
    INR L * (q ^ p * (INR v + INR n) - c * Q) ->
  c * per_round n < INR L * (D * q ^ p).
Proof.
  intros C [Steps%(le_INR 1) Old%le_INR] Small Long. simpl in Steps.
  pose proof v_at_least_one. pose proof (pos_INR n). pose proof D_positive.
  assert (Ports : 1 <= INR N) by (apply (le_INR 1); pose proof (Nat.pow_nonzero (S v) L); unfold N;
    lia).
  assert (Unit : u * D = INR N * INR (age 0)) by (unfold D, m; rewrite S_INR; simpl; field; lra).
  assert (Slack : INR L * (INR N + 1) <= 2 * u * D) by nra.
  assert (Near : X n <= D * Q + (INR N + 1)) by (unfold X; lra).
  assert (Once : X n <= D * (Q + 2 * u)) by nra.
  apply (Rmult_le_compat_l (INR L)) in Near; [|lra].
  apply (Rmult_le_compat_l (INR n * INR n)) in Once; [|nra].
  apply (Rmult_lt_compat_l D) in Long; [|auto].
  assert (Round : (INR v + INR n) * per_round n <=
    D * (INR L * Q + 2 * u + INR n * INR n * (Q + 2 * u) + u * q ^ p * (INR v + INR n))).
  { replace (_ * per_round n) with
      ((INR L + INR n * INR n) * X n + u * D * q ^ p * (INR v + INR n))
        by (unfold per_round; field; lra).
    lra. }
  apply (Rmult_le_compat_l c) in Round; [|auto].
  apply (Rmult_lt_reg_l (INR v + INR n)); lra.
Qed.
End Gain.

(** Yao's form: finitely many inputs, on which every online policy does badly on average. *)
Definition hard_on_average (c : R) (sw : switch) := forall constant,
  exists T count (input other : nat -> table) most, (0 < count)%nat /\
    (forall w, ends_by T (input w) /\ legal sw (input w) (other w) /\
               sent sw T (other w) > c * most + constant) /\
    forall policy, online sw policy ->
      rsum count (fun w => sent sw T (policy (input w))) <= INR count * most.

Lemma many_rounds `{harmonic} c n : INR N + D * room v p <= INR B ->
  c * per_round n < INR L * (D * ratio v ^ p) -> hard_on_average c the_switch.
Proof.
  intros Large Gain constant.
  destruct (enough_steps (INR L * (D * ratio v ^ p) - c * per_round n)
                         (c * INR B * INR N + constant)) as (rounds & _ & Many); [lra|].
  exists (rounds * P)%nat, (inputs rounds), (input rounds), (opt rounds),
    (INR rounds * per_round n + INR B * INR N).
  split; [apply inputs_positive|]. split; [|apply policy_sends].
  intros w. split; [apply input_ends|]. split; [now apply opt_legal|].
  pose proof (opt_sends rounds w). lra.
Qed.

Theorem the_limit c v0 n p0 : 0 <= c -> (0 < v0)%nat -> (0 < p0)%nat -> below_R c v0 n p0 ->
  exists sw, hard_on_average c sw.
Proof.
  unfold below_R. intros C V Life Below. set (Q := room v0 p0 + _) in Below. set (u := INR (S v0)).
  destruct (enough_steps (ratio v0 ^ p0 * (INR v0 + INR n) - c * Q)
    (c * (2 * u + INR n * INR n * (Q + 2 * u) + u * ratio v0 ^ p0 * (INR v0 + INR n))))
    as (L0 & Steps & Long); [lra|].
  set (I := fun B0 => instance v0 L0 p0 B0 V Steps Life).
  destruct (whole_number_above (INR (@N (I O)) + @D (I O) * room v0 p0)) as (B0 & Large & Small).
  { apply Rplus_le_le_0_compat; [apply pos_INR|].
    apply Rmult_le_pos; [left; apply D_positive | apply (@room_nonneg (I O))]. }
  exists (@the_switch (I B0)). apply (@many_rounds (I B0) c n Large).
  apply (@round_gains (I B0)); [exact C | | exact Small | exact Long].
  pose proof (Nat.pow_nonzero v0 (L0 + p0 - 0)). cbn. nia.
Qed.

Section Coins.
Context {coins : Type} (E : (coins -> R) -> R).
Hypothesis Mean : is_mean E.

Lemma bounded_sum n (f : nat -> coins -> R) :
  (forall w, bounded (f w)) -> bounded (fun x => rsum n (fun w => f w x)).
Proof.
  intros F. induction n as [|n [a A]]; simpl; [exists 0; intros; lra|].
  destruct (F n) as [b Bound]. exists (a + b). intros x. specialize (A x). specialize (Bound x).
  lra.
Qed.

Lemma mean_nonnegative f : bounded f -> (forall x, 0 <= f x) -> 0 <= E f.
Proof.
  intros F Positive. assert (G : bounded (fun x => - f x)).
  { destruct F as [a A]. exists a. intros x. specialize (A x). lra. }
  assert (Z : bounded (fun _ : coins => 0)) by (exists 0; intros; lra).
  destruct (Mean _ _ G F) as [Cancel Negative]. destruct (Mean _ _ Z Z) as [Zero _].
  replace (fun x => - f x + f x) with (fun _ : coins => 0) in Cancel
    by (apply FunctionalExtensionality.functional_extensionality; intros; lra).
  rewrite Rplus_0_r in Zero. specialize (Negative 0 ltac:(intros x; specialize (Positive x); lra)).
  lra.
Qed.

Lemma mean_of_sum n (f : nat -> coins -> R) : (forall w, bounded (f w)) ->
  rsum n (fun w => E (f w)) <= E (fun x => rsum n (fun w => f w x)).
Proof.
  intros F. induction n; simpl; [apply mean_nonnegative; [exists 0|]; intros; lra|].
  destruct (Mean _ _ (bounded_sum n f F) (F n)) as [-> _]. lra.
Qed.

Lemma randomized_policies c c' sw constant policy : c' <= c -> 0 <= c -> hard_on_average c sw ->
  (forall x, online sw (policy x)) ->
  exists T input other, ends_by T input /\ legal sw input other /\
    sent sw T other > c' * E (fun x => sent sw T (policy x input)) + constant.
Proof.
  intros Less C Hard Online.
  destruct (Hard constant) as (T & count & input & other & most & Some & Opt & Policies).
  set (f := fun w x => sent sw T (policy x (input w))).
  assert (F : forall w, bounded (f w)).
  { intros w. exists (INR (T + buffer sw) * (INR (ports sw) * 1)). intros x.
    pose proof (sent_range sw T (policy x (input w))). unfold f. lra. }
  destruct (some_term_is_small count (fun w => E (f w)) most Some) as [w Small].
  { eapply Rle_trans; [now apply mean_of_sum|].
    apply (Mean _ _ (bounded_sum count f F) (F O)). intros x. apply Policies, Online. }
  exists T, (input w), (other w). destruct (Opt w) as (? & ? & ?). split; [|split]; auto.
  pose proof (mean_nonnegative (f w) (F w) (fun x => proj1 (sent_range _ _ _))). fold (f w). nra.
Qed.
End Coins.
