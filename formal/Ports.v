(** Theorem F: docs/mathematics/port-bound.md. *)
From LQD Require Export Flushes.
Local Open Scope R_scope.

Notation Hn := harmonic_number.

Lemma harmonic_step k : Hn (S k) = Hn k + / (INR k + 1).
Proof. unfold Hn. cbn [rsum]. rewrite S_INR. lra. Qed.

Section Count.
Variable rho : R.
Hypothesis Large : 1 < rho.

Definition suffices (n : nat) := forall k, (k <= n)%nat -> rho * INR k * (Hn n - Hn k) <= (rho - 1) * INR n.

Lemma fewer_ports n m : (m <= n)%nat -> suffices n -> suffices m.
Proof.
  induction 1 as [|n _ IH]; [auto|]. intros More. apply IH. intros k K.
  pose proof (More k ltac:(lia)) as Same. pose proof (More (S k) ltac:(lia)) as Next.
  rewrite !harmonic_step, !S_INR in *. apply le_INR in K. pose proof (pos_INR k).
  apply (Rmult_le_compat_l (INR n - INR k)) in Same; [|lra].
  apply (Rmult_le_compat_l (INR k)) in Next; [|lra].
  apply (Rmult_le_reg_l (INR n + 1)); [lra|]. pose proof (Rplus_le_compat _ _ _ _ Same Next) as Sum.
  destruct (Req_dec (INR n) 0) as [Zero|]; [replace (INR k) with 0; [rewrite Zero|]; lra|].
  eapply Rle_trans; [|eapply Rle_trans; [exact Sum | lra]]. right. field. lra.
Qed.

(** The manual's f(nu) is at most nu. *)
Lemma levels_add_up nu n : 0 <= nu -> suffices n ->
  rsum n (fun j => Rmin 1 (Rmax 0 (nu / INR (S j) - (rho - 1)))) <= nu.
Proof.
  intros Nu. induction n as [|n IH]; intros Suffices; [simpl; lra|].
  destruct (Rle_dec (nu / INR (S n)) (rho - 1)) as [|Positive].
  { specialize (IH (fewer_ports (S n) n ltac:(lia) Suffices)). cbn [rsum]. revert IH.
    generalize (rsum n (fun j => Rmin 1 (Rmax 0 (nu / INR (S j) - (rho - 1))))). intros. extremes; lra. }
  clear IH. set (f := fun j => Rmin 1 _). assert (One : forall j, f j <= 1) by (intros; apply Rmin_l).
  destruct (first_with (fun k => nu < rho * INR (S k)) 0 (S n)) as (k & K & Found & Before);
    [intros; lra | lia|].
  assert (From : rho * INR k <= nu) by (destruct k as [|k]; [simpl | specialize (Before k ltac:(lia))]; lra).
  pose proof (rsum_at_most k f 1 (fun j _ => One j)) as Top. pose proof (pos_INR k).
  destruct (Nat.eq_dec k (S n)) as [<-|]; [nra|]. destruct Found as [|Until]; [lia|].
  assert (Rest : span k (S n) f <= (nu * Hn (S n) - (rho - 1) * INR (S n)) - (nu * Hn k - (rho - 1) * INR k)).
  { apply (span_below (fun j => nu * Hn j - (rho - 1) * INR j)); [lia|]. intros j J.
    assert (nu / INR (S n) <= nu / INR (S j)).
    { apply Rmult_le_compat_l, Rinv_le_contravar; [auto | apply lt_0_INR | apply le_INR]; lia. }
    unfold f. rewrite harmonic_step, (S_INR j) in *. extremes; lra. }
  pose proof (Suffices k ltac:(lia)) as Left. pose proof (Suffices (S k) ltac:(lia)) as Right.
  rewrite (harmonic_step k), (S_INR k) in *. unfold span in Rest.
  assert ((INR k + 1) * / (INR k + 1) = 1) by (field; lra).
  destruct (Rle_dec (Hn (S n) - Hn k) 1); nra.
Qed.

Lemma whole_layers (w : nat -> R) (a : nat -> nat) nu n K : 0 <= nu -> suffices n -> rising w ->
  (forall k, 0 <= w k <= 1) -> (forall k, (a k <= n)%nat) ->
  (forall k, (k <= K)%nat -> 0 < w k -> INR (a k) * (rho - 1 + w k) <= nu) ->
  rsum (S K) (fun k => piece w k * INR (a k)) <= nu.
Proof.
  intros Nu Suffices Up Range Few Bound. eapply Rle_trans; [|exact (levels_add_up nu n Nu Suffices)].
  rewrite (rsum_ext _ _ (fun k => rsum n (fun j => piece w k * ind (j <? a k)))), rsum_swap.
  - apply rsum_le. intros j _. set (most := Rmin 1 _). assert (0 <= most) by (unfold most; extremes; lra).
    assert (Level : forall k, (k <= K)%nat -> (j < a k)%nat -> w k <= most).
    { intros k Last High%le_INR. specialize (Range k). specialize (Bound k Last).
      destruct (Rle_dec (w k) 0); [lra|]. specialize (Bound ltac:(lra)).
      pose proof (lt_0_INR (S j) ltac:(lia)). assert (nu / INR (S j) * INR (S j) = nu) by (field; lra).
      assert (rho - 1 + w k <= nu / INR (S j)) by nra. unfold most. extremes; lra. }
    clear Bound. enough (rsum (S K) (fun k => piece w k * ind (j <? a k)) <= Rmin (w K) most) by (extremes; lra).
    induction K as [|K IH].
    + specialize (Level O (le_n _)). specialize (Range O). unfold piece. cbn [rsum].
      destruct (Nat.ltb_spec j (a O)) as [High%Level|]; cbn [ind]; extremes; lra.
    + specialize (IH ltac:(auto)). specialize (Level _ (le_n _)). specialize (Up K (S K) ltac:(lia)).
      cbn [rsum] in *. unfold piece at 3.
      destruct (Nat.ltb_spec j (a (S K))) as [High%Level|]; cbn [ind]; extremes; lra.
  - intros k _. rewrite rsum_scale. f_equal. pose proof (span_within n 0 (a k) (fun _ => 1)) as Count.
    rewrite span_const in Count. rewrite (rsum_ext _ _ (fun j => ind (0 <=? j) * ind (j <? a k) * 1)), <- Count;
      [simpl; lra | specialize (Few k); lia | intros; simpl; lra].
Qed.
End Count.

Section Phase.
Context {Stretch : stretch} (factor : R) (p : nat -> R).
#[local] Existing Instance of_periods.
Hypotheses (Large : 1 < factor) (Priced : priced factor 0 p).

Lemma no_debt : 0 <= 0 /\ 1 + 0 < factor.
Proof. lra. Qed.

(** Both sides have the same prices. *)
Definition same_prices : prices :=
  Build_prices _ factor 0 p p (priced_admissible factor 0 no_debt p Priced eq_refl) (proj2 no_debt).

Lemma p_rising : rising p.
Proof. exact (priced_rising factor 0 no_debt p Priced). Qed.

(** A queue earns at most its long periods' shares of the slots, less their costs. *)
Lemma by_long_periods i worth (share : nat -> nat -> R) most :
  @is_worth _ same_prices (queue_at i) worth ->
  (forall s, (s < T)%nat -> long_at i s = true ->
     span s (fin_at i s) (fun v => W p v (fin_at i s)) - @shortfall_to _ same_prices (queue_at i) s (fin_at i s)
       <= span s (fin_at i s) (share s) /\
     (forall v, (fin_at i s <= v < T)%nat -> W p v (fin_at i s) <= share s v) /\
     (forall v, (s <= v < T)%nat -> share s v <= most v)) ->
  (forall v, (v < T)%nat -> 0 <= most v) ->
  @earns _ same_prices (queue_at i) worth <=
  rsum T most - rsum T (fun s => ind (long_at i s) * span s (fin_at i s) (fun v => cost factor p (S v) (S v))).
Proof.
  intros Worth Shares Most. set (Queue := queue_at i) in *. set (Prices := same_prices) in *.
  set (costs := fun s => span s (fin s) (fun v => cost factor p (S v) (S v))).
  eapply Rle_trans; [apply (by_periods worth Worth (fun s => - ind (long_at i s) * costs s)
                              (fun s v => ind (long_at i s) * share s v) most); [|auto]|].
  - intros s Start Starts. specialize (Shares s Start). pose proof (fin_spec s Start) as [Range _].
    unfold long_at, is_long, fin_at in *. fold Queue in Shares |- *. rewrite Starts, span_scale in *.
    destruct (Nat.leb_spec (c s) (fin s)) as [Long|Short]; cbn [andb ind] in *.
    + destruct (Shares eq_refl) as (Busy & Idle & Below). repeat split.
      * pose proof (long_period worth Worth s Start (fin s) ltac:(lia) ltac:(auto)
          (fun d => loss_makes_long s d Start)) as Earns. cbn [rho eta P Y Prices same_prices] in Earns.
        unfold costs. lra.
      * intros d v D V Lost%(loss_makes_long s d Start D). specialize (Idle v V).
        pose proof (W_above p v _ _ p_rising Lost (c_rises d (S v) ltac:(lia))). cbn [Y Prices same_prices]. lra.
      * intros v V%Below. lra.
    + destruct (short_period worth Worth s Start Short) as [? Kept]. repeat split; [lra | |].
      * intros d v D _ Lost. now destruct (Kept d).
      * intros v [_ V%Most]. lra.
  - rewrite (rsum_ext T _ (fun s => -1 * (ind (long_at i s) * costs s))), rsum_scale;
      [unfold costs, fin_at; fold Queue; lra|].
    intros s _. unfold long_at, is_long. fold Queue. destruct (starts s); simpl; lra.
Qed.

Lemma with_same_prices (most : nat -> nat -> R) :
  (forall i worth, (i < queues)%nat -> @is_worth _ same_prices (queue_at i) worth ->
    @earns _ same_prices (queue_at i) worth <= rsum T (most i) -
      rsum T (fun s => ind (long_at i s) * span s (fin_at i s) (fun v => cost factor p (S v) (S v)))) ->
  sent_by_slot queues slots other <= INR (sum queues carried) + factor * sent_by_slot queues slots own +
    rsum T (fun v => rsum queues (fun i => most i v) - nu factor p (S v)).
Proof.
  intros Each. eapply Rle_trans; [exact (earnings_cover_the_phase (Prices := same_prices) _ Each)|].
  rewrite (rsum_zero T (fun v => _ * INR (room v))) by (intros; unfold y_in, p_in; simpl; lra).
  rewrite !rsum_minus, <- total_cost, (rsum_swap queues T most). right. apply Rplus_0_r.
Qed.

Lemma phase_on_ports : suffices factor queues ->
  sent_by_slot queues slots other <= INR (sum queues carried) + factor * sent_by_slot queues slots own.
Proof.
  intros Suffices. pose proof p_rising as Up.
  set (lasts := fun i v k s => if (long_at i s && (s <? S v) && (k <=? fin_at i s))%bool then 1%nat else O).
  set (owned := fun i v k => min 1 (sum T (lasts i v k))).
  assert (Piece : forall v k, 0 <= piece (W p v) k) by (intros; apply piece_range; [apply W_rising | apply W_range]; auto).
  eapply Rle_trans; [apply (with_same_prices
    (fun i v => rsum (S (c (S v))) (fun k => piece (W p v) k * INR (owned i v k))))|].
  - intros i worth _ Worth. apply (by_long_periods i worth (fun s v => W p v (fin_at i s))); [auto | |].
    + intros s Start Long. repeat split; [|intros; lra|].
      * apply andb_prop in Long as [_ Long%Nat.leb_le]. pose proof (@fin_spec _ (queue_at i) s Start).
        pose proof (@shortfall_nonneg _ same_prices (queue_at i) s (fin_at i s) ltac:(unfold fin_at; lia)). lra.
      * intros v V. replace (W p v (fin_at i s)) with (W p v (min (fin_at i s) (c (S v))))
          by (unfold W; do 4 f_equal; lia).
        rewrite <- pieces_up_to. apply rsum_le. intros k _. apply Rmult_le_compat_l; [auto|].
        pose proof (sum_term T (lasts i v k) s Start) as Own. unfold lasts at 1 in Own. rewrite Long in Own.
        revert Own. compare_all; intros; [apply (le_INR 1); unfold owned; lia | apply pos_INR].
    + intros. apply rsum_nonneg. intros. apply Rmult_le_pos; [auto | apply pos_INR].
  - enough (Slots : rsum T (fun v => rsum queues (fun i => rsum (S (c (S v)))
      (fun k => piece (W p v) k * INR (owned i v k))) - nu factor p (S v)) <= INR T * 0) by lra.
    apply rsum_at_most. intros v V. rewrite rsum_swap. apply Rle_minus.
    rewrite (rsum_ext _ _ (fun k => piece (W p v) k * INR (sum queues (fun i => owned i v k))))
      by (intros; now rewrite rsum_scale, INR_sum).
    apply (whole_layers factor Large _ _ _ queues); auto using W_rising, W_range.
    + pose proof (cost_positive factor 0 no_debt p Priced (S v)). apply Rmult_le_pos; [apply A_nonneg | lra].
    + intros k. rewrite <- (Nat.mul_1_r queues) at 2. rewrite <- sum_const. apply sum_le. unfold owned. lia.
    + intros k K Positive. pose proof (W_positive p v k K Positive) as Is.
      eapply Rle_trans; [|apply (A_below_nu factor 0 no_debt p Priced (S v) k V K); lra].
      replace (cost factor p (S v) k) with (factor - 1 + W p v k) by (unfold cost; lra).
      apply Rmult_le_compat_r; [lra|]. rewrite INR_sum. apply rsum_le. intros i _.
      apply Rle_trans with (INR (sum T (lasts i v k))); [apply le_INR; unfold owned; lia|].
      rewrite INR_sum. apply rsum_le. intros s _. unfold lasts. destruct (long_at i s); compare_all; simpl; lra.
Qed.
End Phase.

Theorem opt_at_most_rho_N : port_bound.
Proof.
  intros n sizes factor input lqd opt horizon Enough Run.
  assert (One : 1 <= factor) by (specialize (Enough n (le_n _)); lra).
  apply (without_margin _ _ (sent_by_slot n horizon lqd)). intros e [Margin _].
  assert (Large : 1 < factor + e) by lra.
  eapply Rle_trans; [apply (by_phases n sizes (factor + e) 0 input lqd opt) | lra].
  - intros t. split; [apply evicts_is_cut|]; apply Run.
  - intros t. pose proof (pos_INR (sizes t)). nra.
  - intros Stretch _ Ports _. destruct (@priced_exists _ of_periods (factor + e) 0) as [p Priced].
    rewrite Rplus_0_r. apply (phase_on_ports _ p Large Priced). rewrite Ports. intros k K.
    destruct (Nat.eq_dec k n) as [->|]; [pose proof (pos_INR n); nra|].
    specialize (Enough k K). pose proof (lt_0_INR n ltac:(lia)).
    set (share := INR k / INR n * (Hn n - Hn k)) in *.
    replace (_ * INR k * _) with ((factor + e) * share * INR n) by (unfold share; field; lra).
    apply Rmult_le_compat_r; [lra|]. assert (0 < 1 - share) by nra. nra.
Qed.
