(** Every long period makes the old bound slack: Lemma 4 of docs/mathematics/constant-buffer.md. *)
From LQD Require Export Ports Areas.
Local Open Scope R_scope.

Lemma old_factor : 0 <= 0 /\ 1 + 0 < 1.582.
Proof. lra. Qed.

Section AnyWeights.
Context {Phase : phase} {Weights : weights} (p : nat -> R).
Hypothesis Priced : priced 1.582 0 p.

Let Up := priced_rising _ _ old_factor p Priced.
Let Credit := priced_credit _ _ old_factor p Priced.
Let Through := through_L _ _ old_factor p Priced.

Definition started (v : nat) := E (fun s _ => ind (s =? v)).

Lemma started_nonneg v : 0 <= started v.
Proof. rewrite <- E_zero. apply E_le. intros. apply ind_range. Qed.

Lemma A_started v m : (m <= c v)%nat -> A (S v) m = A v m + started v.
Proof.
  intros. unfold A, started. rewrite <- E_plus. apply E_ext. intros s e [_ ?].
  destruct (Nat.eqb_spec s v); [subst|]; compare_all; lra.
Qed.

Lemma unplaced m : (m <= c 0)%nat -> p m = p O.
Proof.
  induction m as [|m IH]; intros M; [auto|]. rewrite <- IH by lia. pose proof (Up m (S m) ltac:(lia)).
  assert (None : forall k, A 0 k = 0) by (intros; rewrite <- E_zero; apply E_ext; intros; simpl; lra).
  pose proof (A_ends 0 m M) as Ends. rewrite !None in Ends. generalize (Priced m).
  unfold price_of, ending. replace (A m m - A m (S m)) with 0 by lra. destruct (m <? T); extremes; lra.
Qed.

(** P(u + 1, u - 1), which is 0 at both ends of the phase. *)
Definition beyond (u : nat) := p (c u) - p (S u).

Lemma beyond_range u : (u <= T)%nat -> 0 <= beyond u <= p (c u) - p u.
Proof.
  intros U. pose proof (Up u (S u) ltac:(lia)). unfold beyond. destruct (Nat.eq_dec u T) as [->|].
  - pose proof (c_from T). rewrite !(priced_flat _ _ p Priced (_ T)) by lia. lra.
  - pose proof (Up _ _ (c_ahead u ltac:(lia))). lra.
Qed.

Section Slot.
Variable v : nat.
Hypothesis V : (v < T)%nat.
Notation u := (S v).
Notation star_here := (star (nu 1.582 p u) (started v) (started u) (p (c u) - p u) (beyond u)).

(** Step 1. *)
Lemma below_star m : (m <= c u)%nat -> p (c u) - p m < 1 ->
  A u m * (1.582 - (p (c u) - p m)) <= star_here (p (c u) - p m).
Proof.
  intros M Cheap. pose proof (c_ahead v V). pose proof (beyond_range u V). pose proof (Credit u).
  unfold star. destruct (le_lt_dec m u) as [Early|Late].
  - pose proof (Up _ _ Early). rewrite !Rmin_right by lra. unfold nu. rewrite !(A_started v) by lia.
    enough (A v m * cost 1.582 p u m <= A v u * cost 1.582 p u u) by (unfold cost in *; lra).
    apply (Through _ _ _ _ m u); [apply A_nonneg | unfold cost; lra | | now apply (peak _ _ old_factor)].
    pose proof (Up _ _ (c_rises (u - 1) u ltac:(lia))). apply (falls_slower _ _ old_factor); auto. lra.
  - pose proof (Up _ _ Late). pose proof (c_step u). unfold beyond in *. rewrite !Rmin_left by lra.
    assert (Next : A (S u) m * cost 1.582 p u m <= A (S u) (S u) * cost 1.582 p u (S u)).
    { apply (Through _ _ _ _ m (S u)); [apply A_nonneg | unfold cost; lra |..];
        [apply (falls_faster _ _ old_factor) | apply (peak_after _ _ old_factor)]; auto; lia. }
    assert (A u (S u) * cost 1.582 p u (S u) <= nu 1.582 p u).
    { apply (Through _ _ _ _ (S u) u); [apply A_nonneg | unfold cost; lra |..];
        [apply (falls_faster _ _ old_factor) | apply (peak _ _ old_factor)]; auto; lia. }
    rewrite !(A_started u) in Next by lia. unfold cost in *. lra.
Qed.

(** W, without the late indices of the slot. *)
Definition W_early (m : nat) := W p v (min m (S (c v))).

Lemma slot_total : E (fun s m => ind (s <? u) * W_early m) - nu 1.582 p u <=
  - started v * slack_at (p (c u) - p u) (p (c u) - p (c v)) - 0.7 * started u * slack_before (beyond u).
Proof.
  pose proof (c_ahead v V) as Ahead. pose proof (c_step v) as Step. pose proof (beyond_range u V).
  pose proof (Credit u). pose proof (started_nonneg v). pose proof (started_nonneg u).
  pose proof (Up _ _ Ahead). pose proof (Up _ _ Step).
  assert (Among : started v * (1.582 - (p (c u) - p u)) <= nu 1.582 p u).
  { unfold nu, cost. rewrite A_started by lia. pose proof (A_nonneg v u). nra. }
  set (G := Star (nu 1.582 p u) (started v) (started u) (p (c u) - p u) (beyond u)).
  rewrite (layers u W_early (S (c v))) by (intros; unfold W_early; f_equal; lia).
  assert (Old : forall n, (n <= c v)%nat ->
    rsum (S n) (fun k => piece W_early k * A u k) <= G 1 - G (1 - W p v n)).
  { assert (Each : forall k, (k <= c v)%nat ->
      piece W_early k * A u k <= G (1 - (W p v k - piece (W p v) k)) - G (1 - W p v k)).
    { intros k K. replace (piece W_early k) with (piece (W p v) k)
        by (unfold piece, W_early; destruct k; rewrite !Nat.min_l by lia; reflexivity).
      pose proof (piece_range (W p v) k (W_rising p v Up) (proj1 (W_range p v O Up))).
      destruct (Req_dec (piece (W p v) k) 0) as [->|]; [rewrite Rminus_0_r; lra|].
      pose proof (W_positive p v k ltac:(lia) ltac:(lra)).
      eapply Rle_trans; [|apply under_star with (a := A u k)]; try lra.
      replace (1 - W p v k) with (p (c u) - p k) by lra. apply below_star; [lia | lra]. }
    induction n as [|n IH]; intros K; specialize (Each _ K); unfold piece at 2 in Each; cbn [rsum] in *.
    - replace (1 - (_ - _)) with 1 in Each; lra.
    - specialize (IH ltac:(lia)). replace (1 - (_ - _)) with (1 - W p v n) in Each; lra. }
  specialize (Old _ (le_n _)). set (k := min (S (c v)) (c u)).
  pose proof (Up (c v) k ltac:(lia)). pose proof (Up k (c u) ltac:(lia)).
  assert (First : W p v (c v) = 1 - (p (c u) - p (c v))) by (unfold W; rewrite Nat.min_l by lia; extremes; lra).
  assert (Second : W p v (S (c v)) = 1 - (p (c u) - p k)) by (unfold W; fold k; extremes; lra).
  replace (1 - W p v (c v)) with (p (c u) - p (c v)) in Old by lra.
  eapply Rle_trans; [|apply (slot_slack (nu 1.582 p u) _ _ _ _) with (a := A u (S (c v))) (late := p (c u) - p k)];
    try lra.
  - cbn [rsum] in *. unfold piece at 3. unfold W_early at 3 4. rewrite !Nat.min_l by lia. fold G.
    rewrite First, Second. lra.
  - pose proof (below_star (c u) (le_n _) ltac:(lra)) as Top. pose proof (A_nonneg u (c u)).
    unfold star in Top. rewrite !Rmin_left in Top; lra.
  - intros Placed. assert (k <> c v) by (intros Same; rewrite Same in *; lra).
    replace (S (c v)) with k by lia. apply below_star; [lia | lra].
Qed.
End Slot.

(** Step 3. *)
Lemma all_slots : rsum T (fun v => E (fun s m => ind (s <? S v) * W_early v m) - nu 1.582 p (S v)) <=
  - 0.089 * E (fun _ _ => 1).
Proof.
  set (F := fun u => - 0.7 * started u * slack_before (beyond u)).
  assert (Zero : forall u, beyond u = 0 -> F u = 0) by (unfold F, slack_before; intros u ->; lra).
  assert (Last : F T = 0).
  { apply Zero. pose proof (c_from T). unfold beyond. rewrite !(priced_flat _ _ p Priced (_ T)) by lia. lra. }
  assert (First : F O = 0).
  { destruct (Nat.eq_dec T 0) as [<-|]; [auto|]. apply Zero. pose proof (c_ahead 0). unfold beyond.
    rewrite (unplaced (c 0)), (unplaced 1) by lia. lra. }
  rewrite (E_ext _ (fun s _ => rsum T (fun v => ind (s =? v)))), E_rsum.
  - apply Rle_trans with (rsum T (fun v => - 0.089 * started v + (F (S v) - F v))).
    + apply rsum_le. intros v V. eapply Rle_trans; [now apply slot_total|]. unfold F.
      pose proof (Up _ _ (c_ahead v V)). pose proof (Up _ _ (c_step v)). pose proof (Credit (S v)).
      pose proof (slack_of_a_period (p (c (S v)) - p (S v)) (p (c (S v)) - p (c v))) as Slack.
      specialize (Slack ltac:(lra) ltac:(lra)).
      replace (p (c (S v)) - p (S v) - _) with (beyond v) in Slack by (unfold beyond; lra). pose proof (started_nonneg v). nra.
    + rewrite rsum_plus, rsum_scale, rsum_telescope, First, Last. unfold started. right. ring.
  - intros s _ [Start _]. rewrite <- (rsum_pick T s (fun _ => 1) Start) at 1. apply rsum_ext. intros. compare_all; lra.
Qed.
End AnyWeights.

Section Stretch.
Context {Stretch : stretch}.
#[local] Existing Instance of_periods.

Definition long_periods := rsum queues (fun i => rsum T (fun s => ind (long_at i s))).

Lemma late_indices {Prices : prices} {Queue : queue} s b : (s <= b <= T)%nat -> (c s <= b)%nat ->
  span s b (fun v => W P v b) - shortfall_to s b <= span s b (fun v => W_early P v b).
Proof.
  intros Range Long. pose proof (c_from b).
  pose proof (span_below (fun v => shortfall_to s (min b (c v))) s b (fun v => W P v b - W_early P v b)) as Late.
  cbv beta in Late. rewrite span_minus, (Nat.min_l b (c b)), (Nat.min_r b (c s)) in Late by lia.
  unfold shortfall_to at 4 in Late. rewrite span_none in Late. enough (Each : _) by (specialize (Late (proj1 Range) Each); lra).
  clear Late. intros v V. pose proof (c_step v). pose proof (c_rises 0 v). pose proof (c_rises s v).
  unfold W_early, W. set (e := min b (c (S v))). destruct (le_lt_dec e (S (c v))).
  - replace (min (min b (S (c v))) (c (S v))) with e by lia.
    pose proof (shortfall_rises s (min b (c v)) e ltac:(lia) ltac:(lia)). lra.
  - replace (min (min b (S (c v))) (c (S v))) with (S (c v)) by lia.
    pose proof (shortfall_rises s (min b (c v)) (S (c v)) ltac:(lia) ltac:(lia)).
    pose proof (P_up (S (c v)) e ltac:(lia)).
    enough (P e - P (S (c v)) <= span (S (c v)) e (fun k => (P (S k) - P k) * delta k))
      by (unfold shortfall_to, span in *; extremes; lra).
    apply span_above; [lia|]. intros k K. pose proof (delta_nonneg k ltac:(lia)) as Delta.
    rewrite (slot_of_unique v) in Delta by lia. pose proof (le_INR _ _ (proj1 K)) as From. rewrite S_INR in From.
    pose proof (P_up k (S k) ltac:(lia)). nra.
Qed.

Lemma phase_with_slack : sent_by_slot queues slots other <=
  INR (sum queues carried) + 1.582 * sent_by_slot queues slots own - 0.089 * long_periods.
Proof.
  destruct (priced_exists 1.582 0) as [p Priced]. assert (Large : 1 < 1.582) by lra.
  pose proof (p_rising _ p Large Priced) as Up.
  set (term := fun i v s => ind (long_at i s) * (ind (s <? S v) * W_early p v (fin_at i s))).
  assert (Term : forall i v s, 0 <= term i v s).
  { intros. repeat apply Rmult_le_pos; try apply ind_range. now apply W_range. }
  eapply Rle_trans; [apply (with_same_prices _ p Large Priced (fun i v => rsum T (term i v)))|].
  - intros i worth _ Worth. apply (by_long_periods _ p Large Priced i worth (fun s v => W_early p v (fin_at i s)));
      [auto | | intros; now apply rsum_nonneg].
    intros s Start Long. pose proof (@fin_spec _ (queue_at i) s Start) as [Range _]. repeat split.
    + apply andb_prop in Long as [_ Long%Nat.leb_le].
      apply (late_indices (Prices := same_prices _ p Large Priced)); unfold fin_at; lia.
    + intros v V. pose proof (c_ahead v). unfold W_early. rewrite Nat.min_l by lia. lra.
    + intros v V. eapply Rle_trans; [|apply (rsum_term T _ s); auto]. unfold term. rewrite Long. compare_all. lra.
  - pose proof (all_slots p Priced) as Slots. cbn [E of_periods listed] in Slots.
    rewrite (rsum_ext queues _ (fun i => rsum T (fun s => ind (long_at i s)))) in Slots
      by (intros; apply rsum_ext; intros; lra).
    unfold long_periods, term. lra.
Qed.
End Stretch.
