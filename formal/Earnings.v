(** What a queue earns, period by period: Lemmas 1 and 2 of docs/mathematics/port-bound.md. *)
From LQD Require Export Periods.
Local Open Scope R_scope.

Section Earnings.
Context {Phase : phase} {Prices : prices} {Queue : queue}.

(** What OPT's packet of slot v is worth after it has paid. It came no later than LQD's own packet
    of that slot, or than a loss. *)
Definition is_worth (worth : nat -> R) := forall v, (v < T)%nat ->
  worth v <= 0 \/ exists d, (d <= v)%nat /\ (lost d \/ (0 < q v)%nat /\ d = came q v) /\
                            worth v <= 1 - (Y (c (S v)) - Y (c d)).

Lemma capped_prices a b : (a <= b)%nat ->
  Rmin 1 (Y (c b) - Y (c a)) <= span a b (fun v => Rmin 1 (y_in v)).
Proof.
  induction 1 as [|b A IH]; [rewrite span_none; extremes; lra|]. rewrite span_last.
  pose proof (y_in_nonneg b). pose proof (Y_up _ _ (c_rises _ _ A)). revert IH.
  generalize (span a b (fun v => Rmin 1 (y_in v))). unfold y_in in *. intros. extremes; lra.
Qed.

(** OPT's queue o has one more slot in front, in which it holds what it starts with. *)
Lemma opt_pays (o : nat -> nat) : (forall v, (o (S v) <= o v - 1 + arrive v)%nat) -> (0 < o O)%nat ->
  exists worth, is_worth worth /\
    rsum T (fun v => INR (min 1 (o (S v)))) <=
    INR (o O - 1) + rsum T (fun v => worth v + Rmin 1 (y_in v) * INR (o (S v))).
Proof.
  intros Legal Start. set (price := fun u => match u with O => 1 | S v => Rmin 1 (y_in v) end).
  assert (Price : forall u, 0 <= price u).
  { intros [|v]; simpl; [|pose proof (y_in_nonneg v); extremes]; lra. }
  exists (fun v => ind (0 <? o (S v)) * (1 - span (came o (S v)) (S (S v)) price)). split.
  - intros v V. destruct (Nat.ltb_spec 0 (o (S v))); cbn [ind]; [|lra].
    pose proof (came_before o (S v)) as Before. pose proof (came_after o (S v)) as After.
    pose proof (came_spec o (S v) _ Before) as [Above _]. specialize (Above (le_n _)).
    destruct (came o (S v)) as [|a].
    { left. pose proof (rsum_term (S (S v)) price O ltac:(lia) ltac:(auto)) as Flush.
      rewrite span_from_zero in Flush. simpl in Flush. lra. }
    specialize (After a eq_refl).
    assert (Come : forall u, (a <= u <= v)%nat ->
              (o (S u) + (u - a) + sum a arrive <= o a - 1 + sum (S u) arrive)%nat).
    { intros u [U Last]. induction U as [|u U IH]; [specialize (Legal a); cbn [sum]; lia|].
      specialize (Legal (S u)). specialize (Above (S u)). cbn [sum] in *. lia. }
    destruct (covered_slot a v) as (d & D & Why); [lia | specialize (Come v); lia|].
    pose proof (capped_prices a (S v) ltac:(lia)) as Paid.
    pose proof (Y_up _ _ (c_rises a d ltac:(lia))).
    replace (span (S a) (S (S v)) price) with (span a (S v) (fun v => Rmin 1 (y_in v)))
      by (unfold span; rewrite (rsum_first (S v) price), (rsum_first a price); simpl; lra).
    revert Paid. apply Rmin_case; intros; [lra|]. right. exists d. repeat split; [lia | auto | lra].
  - pose proof (packets_pay_at_most o (S T) price Price) as Pay. rewrite !rsum_first in Pay.
    rewrite (proj2 (Nat.ltb_lt _ _) Start) in Pay. rewrite minus_INR, rsum_plus by lia.
    rewrite (rsum_ext T (fun v => _ * (1 - _)) (fun v => INR (min 1 (o (S v))) -
      ind (0 <? o (S v)) * span (came o (S v)) (S (S v)) price)), rsum_minus.
    + unfold span at 1 in Pay. cbn [came above_since rsum price ind INR] in *. lra.
    + intros v _. destruct (o (S v)); simpl; lra.
Qed.

Variable worth : nat -> R.
Hypothesis Worth : is_worth worth.

Definition busy_earns (v : nat) := worth v + p_in v * INR (q v) - rho - Rmax 0 (y_in v - 1).

Definition earns := rsum T (fun v => if 0 <? q v then busy_earns v else worth v).

Lemma worth_since a v : (a <= v < T)%nat -> (forall d, (a < d <= v)%nat -> ~ lost d) ->
  worth v <= Rmax 0 (1 - (Y (c (S v)) - Y (c (max a (came q v))))).
Proof.
  intros V Kept. destruct (Worth v) as [|(d & D & Why & ?)]; [lia | extremes; lra|].
  assert (Early : (d <= max a (came q v))%nat).
  { destruct Why as [Lost|]; [|lia]. destruct (le_lt_dec d a); [lia|]. now destruct (Kept d). }
  apply c_rises, Y_up in Early. extremes; lra.
Qed.

Lemma worth_now v : (v < T)%nat -> worth v - Rmax 0 (y_in v - 1) <= 1 - y_in v.
Proof.
  intros V. pose proof (worth_since v v ltac:(lia) ltac:(lia)) as Now.
  rewrite Nat.max_l in Now by apply came_before. unfold y_in. extremes; lra.
Qed.

(** Each slot has one owner: the period that it is in, or else that of the last loss. *)
Lemma by_periods (gain : nat -> R) (share : nat -> nat -> R) (most : nat -> R) :
  (forall s, (s < T)%nat -> starts s = true ->
     span s (fin s) busy_earns <= gain s + span s (fin s) (share s) /\
     (forall d v, (s <= d < fin s)%nat -> (fin s <= v < T)%nat -> lost d ->
                  1 - (Y (c (S v)) - Y (c d)) <= share s v) /\
     (forall v, (s <= v < T)%nat -> share s v <= most v)) ->
  (forall v, (v < T)%nat -> 0 <= most v) ->
  earns <= rsum T (fun s => ind (starts s) * gain s) + rsum T most.
Proof.
  intros Each Most.
  assert (Gains : rsum T (fun s => ind (starts s) * span s (fin s) (fun v => busy_earns v - share s v))
                  <= rsum T (fun s => ind (starts s) * gain s)).
  { apply rsum_le. intros s S. specialize (Each s S). rewrite span_minus.
    destruct (starts s); simpl; [destruct (Each eq_refl)|]; lra. }
  rewrite by_period_or_slot in Gains. eapply Rle_trans; [|apply Rplus_le_compat_r, Gains].
  rewrite <- rsum_plus. apply rsum_le. intros v V. destruct (Nat.ltb_spec 0 (q v)) as [Busy|Idle].
  - destruct (period_of v V Busy) as (s & Starts & Inside). rewrite (one_period s) by auto.
    destruct (Each s) as (_ & _ & Share); [lia | auto|]. specialize (Share v ltac:(lia)). lra.
  - rewrite no_period by lia. specialize (Most v V).
    destruct (Worth v V) as [|(d & D & [Lost|] & ?)]; [lra | | lia].
    destruct (period_of d) as (s & Starts & Inside); [lia | apply lost_when_busy; auto; lia|].
    destruct (Each s) as (_ & Later & Share); [lia | auto|].
    pose proof (busy_in_period s v ltac:(lia) Starts).
    specialize (Later d v Inside ltac:(lia) Lost). specialize (Share v ltac:(lia)). lra.
Qed.

Section Period.
Variable s : nat.
Hypothesis Start : (s < T)%nat.
Notation b := (fin s).

Lemma cheap_period : (b < T)%nat -> (forall d, (s <= d < b)%nat -> ~ lost d) ->
  P (c b) - P (c s) <= rho -> span s b busy_earns <= 0.
Proof.
  intros Early Kept Cheap. destruct (fin_spec s Start) as [Range _].
  pose proof (packets_are_credited q s b (fun v => P (c v)) ltac:(lia)
    (drains_without_loss s s Start Early ltac:(intros; apply Kept; lia))
    ltac:(intros ? ? ?; now apply P_up, c_rises)) as Credit. cbv beta in Credit.
  enough (span s b busy_earns <= span s b (fun v => (P (c (S v)) - P (c v)) * INR (q v) -
                                               (P (c (S v)) - P (c (max s (came q v))))))
    as Each by (rewrite span_minus in Each; lra).
  apply span_le; [lia|]. intros v V.
  pose proof (worth_since s v ltac:(lia) ltac:(intros; apply Kept; lia)).
  set (a := max s (came q v)) in *. pose proof (debt (c (S v)) (c a)). pose proof rho_large.
  pose proof (P_up _ _ (c_rises s a ltac:(lia))). pose proof (P_up _ _ (c_rises (S v) b ltac:(lia))).
  unfold busy_earns, p_in. extremes; lra.
Qed.

Lemma short_period : (b < c s)%nat ->
  span s b busy_earns <= 0 /\ forall d, (s <= d < b)%nat -> ~ lost d.
Proof.
  intros Short. assert (Kept : forall d, (s <= d < b)%nat -> ~ lost d).
  { intros d D Lost%(loss_makes_long s d Start D). pose proof (c_rises s d). lia. }
  split; [|auto]. pose proof (c_within s). apply cheap_period; [lia | auto|].
  pose proof (credit b). pose proof (P_up b (c s) ltac:(lia)). pose proof rho_large. lra.
Qed.

(** By how much the queue is shorter than it could be, where index k is placed. *)
Definition delta (k : nat) := INR k + 1 - INR (slot_of k) - INR (q (slot_of k)).
Definition shortfall_to (m : nat) := span (c s) m (fun k => (P (S k) - P k) * delta k).

(** The packets that come in the period after the slot of index m. *)
Definition later (m : nat) := (b - slot_of m - q (slot_of m))%nat.

Variable m : nat.
Hypotheses (Long : (c s <= m <= b)%nat) (Ends : b = T -> m = T).
Hypothesis After : forall d, (s <= d < b)%nat -> lost d -> (c d <= m)%nat.

Let low v := min m (c v).
Let high v := max m (c v).

Lemma low_indices :
  span s b (fun v => (P (low (S v)) - P (low v)) * INR (q v)) + shortfall_to m <=
  span s b (fun v => P (low (S v)) - P (min m (S v))) + (P m - P (c s)).
Proof.
  destruct (fin_spec s Start) as [Range _]. pose proof (c_from b ltac:(lia)).
  set (moment := fun v a e => span a e (fun k => (P (S k) - P k) * (INR k - INR v))).
  assert (Moment : forall v a e, moment v a e = moment O a e - INR v * (P e - P a)).
  { intros. unfold moment. rewrite <- span_telescope, <- span_scale, <- span_minus.
    unfold span. f_equal; apply rsum_ext; intros; simpl; lra. }
  set (F := fun v => moment v (min m v) (low v) + P (low v) - shortfall_to (low v)).
  assert (Steps : span s b (fun v => (P (low (S v)) - P (low v)) * INR (q v) -
                                     (P (low (S v)) - P (min m (S v)))) <= F b - F s).
  { apply span_below; [lia|]. intros v V. pose proof (c_step v).
    assert (Placed : span (low v) (low (S v)) (fun k => (P (S k) - P k) * delta k) =
      moment v (low v) (low (S v)) + (1 - INR (q v)) * (P (low (S v)) - P (low v))).
    { unfold moment. rewrite <- span_telescope, <- span_scale, <- span_plus.
      apply span_ext; unfold low; [lia|]. intros k K. unfold delta.
      rewrite (slot_of_unique v) by lia. lra. }
    assert (Passed : moment v (min m v) (min m (S v)) = 0).
    { unfold moment. destruct (le_lt_dec m v); [rewrite !Nat.min_l by lia; apply span_none|].
      rewrite !Nat.min_r, span_last, span_none by lia. lra. }
    unfold F. rewrite (Moment v) in Placed, Passed. rewrite (Moment v), (Moment (S v)), S_INR.
    unfold moment, shortfall_to, span in *. lra. }
  assert (0 <= moment s (min m s) (low s)).
  { pose proof (c_ahead s Start). apply span_nonneg; unfold low; [lia|]. intros k K.
    pose proof (P_up k (S k) ltac:(lia)). pose proof (le_INR s k ltac:(lia)). nra. }
  rewrite span_minus in Steps. unfold F in Steps.
  replace (low b) with m in * by (unfold low; lia). replace (min m b) with m in * by lia.
  replace (low s) with (c s) in * by (unfold low; lia).
  unfold shortfall_to at 2 in Steps. unfold moment at 1 in Steps. rewrite !span_none in Steps. lra.
Qed.

Lemma no_loss_after d : (slot_of m < d < b)%nat -> ~ lost d.
Proof.
  intros D Lost. pose proof (fin_spec s Start). pose proof (slot_of_from s m).
  pose proof (slot_of_from d m). specialize (After d ltac:(lia) Lost). lia.
Qed.

Lemma high_indices :
  span s b (fun v => (P (high (S v)) - P (high v)) * INR (q v) + worth v - Rmax 0 (y_in v - 1) +
                     (Y (low (S v)) - Y (low v)) - (P (high (S v)) - P m) - W Y v m)
  <= eta * INR (later m).
Proof.
  destruct (fin_spec s Start) as [Range _]. set (f := fun v => _ - W Y v m). set (t := slot_of m).
  pose proof eta_nonneg. assert (From : (s <= t)%nat) by (apply slot_of_from; lia).
  destruct (slot_of_spec m) as [Within Spec]. fold t in Within, Spec.
  assert (Before : span s t f <= 0).
  { rewrite <- (Rmult_0_r (INR t - INR s)), <- span_const. apply span_le; [auto|]. intros v V.
    assert (c (S v) <= m)%nat by (apply Spec; lia). pose proof (c_step v).
    pose proof (worth_now v ltac:(lia)). unfold f, high, low. rewrite W_late by auto.
    rewrite !Nat.max_l, !Nat.min_r by lia. fold (y_in v). lra. }
  destruct (Nat.eq_dec b T) as [Last|Early].
  { pose proof (slot_of_from T m (le_n _)). pose proof (c_within T). pose proof (pos_INR (later m)).
    replace b with t by lia. nra. }
  pose proof (c_rises 0 s). destruct (slot_of_placed m ltac:(lia)) as [Placed Ahead].
  fold t in Placed, Ahead.
  pose proof (drains_without_loss s t Start ltac:(lia) no_loss_after) as Drains.
  pose proof (packets_are_credited q t b (fun v => P (high v)) ltac:(lia) Drains) as Credit.
  specialize (Credit ltac:(intros x y Up%c_rises; apply P_up; unfold high; lia)). cbv beta in Credit.
  pose proof (drained_packets q t b t Drains ltac:(lia)) as Old.
  assert (Each : span t b f <= span t b (fun v => (P (high (S v)) - P (high v)) * INR (q v) -
      (P (high (S v)) - P (high (max t (came q v)))) + eta * (1 - ind (came q v <=? t)))).
  { apply span_le; [lia|]. intros v V. pose proof (came_before q v).
    pose proof (worth_since t v ltac:(lia) ltac:(intros; apply no_loss_after; fold t; lia)) as Since.
    pose proof (c_rises (S t) (S v) ltac:(lia)). unfold f, W, low.
    rewrite (Nat.min_l m (c (S v))) by lia. destruct (Nat.leb_spec (came q v) t); cbn [ind].
    - rewrite (Nat.max_l t) in * by lia. replace (high t) with m by (unfold high; lia).
      destruct (Nat.eq_dec v t) as [->|].
      + pose proof (worth_now t ltac:(lia)). rewrite Nat.min_r by lia. unfold y_in in *. extremes; lra.
      + pose proof (c_rises (S t) v). pose proof (Y_up (c t) m ltac:(lia)).
        rewrite Nat.min_l by lia. extremes; lra.
    - rewrite (Nat.max_r t) in * by lia. pose proof (c_rises (S t) (came q v)).
      pose proof (c_rises (S t) v). rewrite Nat.min_l by lia.
      replace (high (came q v)) with (c (came q v)) by (unfold high; lia).
      pose proof (debt m (c (came q v))). pose proof (P_up m (c (came q v)) ltac:(lia)).
      extremes; lra. }
  rewrite span_plus, span_scale, (span_minus t b (fun _ => 1)), span_const, span_minus in Each.
  assert (Later : INR b <= INR (later m) + INR t + INR (q t)).
  { rewrite <- !plus_INR. apply le_INR. unfold later. fold t. lia. }
  rewrite (span_split t). nra.
Qed.

Lemma long_period :
  span s b busy_earns <= span s b (fun v => W Y v m) - span s m (fun v => cost rho P (S v) (S v)) +
    eta + eta * INR (later m) - (INR b - INR m) * cost rho P b m - shortfall_to m.
Proof.
  destruct (fin_spec s Start) as [Range _]. pose proof (c_from b ltac:(lia)).
  pose proof (c_ahead s Start). pose proof low_indices as Low. pose proof high_indices as High.
  pose proof (span_telescope (fun v => Y (low v)) s b) as Paid. cbv beta in Paid.
  replace (low b) with m in Paid by (unfold low; lia).
  replace (low s) with (c s) in Paid by (unfold low; lia). pose proof (debt m (c s)).
  set (rest := fun v => P (c (S v)) - P (min m (S v)) - rho).
  assert (Early : span s m rest = span s m (fun v => -1 * cost rho P (S v) (S v))).
  { apply span_ext; [lia|]. intros. unfold rest, cost. rewrite Nat.min_r by lia. lra. }
  assert (Late : span m b rest <= span m b (fun _ => - cost rho P b m)).
  { apply span_le; [lia|]. intros v V. pose proof (P_up _ _ (c_rises (S v) b ltac:(lia))).
    unfold rest, cost. rewrite Nat.min_l by lia. lra. }
  rewrite span_scale in Early. rewrite span_const in Late. pose proof (span_split m s b rest).
  match type of High with span _ _ ?f <= _ =>
    rewrite (span_ext s b busy_earns (fun v => f v + (P (low (S v)) - P (low v)) * INR (q v) + rest v +
      W Y v m - (P (low (S v)) - P (min m (S v))) - (Y (low (S v)) - Y (low v)))) end.
  - do 2 rewrite span_minus. do 3 rewrite span_plus. lra.
  - lia.
  - assert (Parts : forall v, P (high v) = P (c v) + P m - P (low v)).
    { intros v. unfold high, low. destruct (le_lt_dec m (c v));
        [rewrite Nat.max_r, Nat.min_l | rewrite Nat.max_l, Nat.min_r]; try lia; lra. }
    intros v _. unfold busy_earns, rest, p_in. rewrite !Parts. lra.
Qed.
End Period.

Lemma delta_nonneg k : (c 0 <= k < T)%nat -> INR k - INR (c (slot_of k)) <= delta k.
Proof.
  intros [Placed _]%slot_of_placed. pose proof (short_if_placed (slot_of k) ltac:(lia)) as Short.
  apply le_INR in Short. rewrite !plus_INR in Short. unfold delta. simpl in Short. lra.
Qed.

Lemma shortfall_rises s a m : (c s <= a <= m)%nat -> (m <= T)%nat -> shortfall_to s a <= shortfall_to s m.
Proof.
  intros A M. unfold shortfall_to. rewrite (span_split a _ m).
  enough (0 <= span a m (fun k => (P (S k) - P k) * delta k)) by lra.
  apply span_nonneg; [lia|]. intros k K. pose proof (c_rises 0 s).
  pose proof (delta_nonneg k ltac:(lia)). destruct (slot_of_placed k) as [[Placed%le_INR _] _]; [lia|].
  pose proof (P_up k (S k) ltac:(lia)). nra.
Qed.

Lemma shortfall_nonneg s m : (c s <= m <= T)%nat -> 0 <= shortfall_to s m.
Proof.
  intros M. eapply Rle_trans; [|apply (shortfall_rises s (c s) m); lia].
  unfold shortfall_to. rewrite span_none. lra.
Qed.
End Earnings.
