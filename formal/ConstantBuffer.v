(** Theorem G, from Lemma 6: the last step of docs/mathematics/constant-buffer.md. *)
From LQD Require Export Slack Close Minimax Moving.
Local Open Scope R_scope.

Definition lemma_6 := forall n Lambda V, (50 <= n)%nat -> ~ Windows.solves n Lambda V.

Section Phase.
Context {Phase : phase}.
Hypothesis Impossible : lemma_6.

Definition blend (t : R) (f g : nat -> R) (m : nat) := (1 - t) * f m + t * g m.

Lemma blend_admissible slack p y p' y' t : 0 <= t <= 1 -> admissible slack p y -> admissible slack p' y' ->
  admissible slack (blend t p p') (blend t y y').
Proof.
  intros Share [Up Also Debt Credit] [Up' Also' Debt' Credit']. unfold blend. split.
  - intros a b Le. specialize (Up a b Le). specialize (Up' a b Le). nra.
  - intros a b Le. specialize (Also a b Le). specialize (Also' a b Le). nra.
  - intros a b. specialize (Debt a b). specialize (Debt' a b). nra.
  - intros u. specialize (Credit u). specialize (Credit' u). nra.
Qed.

Lemma model_convex p y p' y' t s m : 0 <= t <= 1 -> is_model s m ->
  model_earns 1.56 (blend t p p') (blend t y y') s m <=
  (1 - t) * model_earns 1.56 p y s m + t * model_earns 1.56 p' y' s m.
Proof.
  intros Share [Start Range]. pose proof (c_ahead s Start). unfold model_earns.
  rewrite (span_ext s m _ (fun v => (1 - t) * cost 1.56 p (S v) (S v) + t * cost 1.56 p' (S v) (S v)))
    by (try lia; intros; unfold cost, blend; lra).
  assert (Each : span s T (fun v => W (blend t y y') v m) <= span s T (fun v => (1 - t) * W y v m + t * W y' v m)).
  { apply span_le; [lia|]. intros v _. unfold W, blend. extremes; nra. }
  rewrite span_plus, !span_scale in *. lra.
Qed.

Lemma model_bounded slack p y s m : slack <= 0.5 -> admissible slack p y -> is_model s m ->
  - (2 * INR T) <= model_earns 1.56 p y s m <= 2 * INR T.
Proof.
  intros Small [Up Also _ Credit] [Start Range]. pose proof (c_ahead s Start). unfold model_earns.
  pose proof (span_nonneg s T _ ltac:(lia) (fun v _ => proj1 (W_range y v m Also))).
  pose proof (span_le s T _ _ ltac:(lia) (fun v _ => proj2 (W_range y v m Also))).
  assert (Costs : forall v, (s <= v < m)%nat -> 0 <= cost 1.56 p (S v) (S v) <= 2).
  { intros v V. specialize (Credit (S v)). specialize (Up _ _ (c_from (S v) ltac:(lia))). unfold cost. lra. }
  pose proof (span_nonneg s m _ ltac:(lia) (fun v V => proj1 (Costs v V))).
  pose proof (span_le s m _ _ ltac:(lia) (fun v V => proj2 (Costs v V))). rewrite span_const in *.
  pose proof (pos_INR s). pose proof (le_INR m T ltac:(lia)). pose proof (pos_INR T). lra.
Qed.

(** Lemma 8. *)
Lemma good_prices e : 0 < e <= 1 / 1000 -> exists slack p y, 0.15 <= slack <= 0.15 + e / 2 /\
  admissible slack p y /\ forall s m, is_model s m -> model_earns 1.56 p y s m <= e / 2.
Proof.
  intros Margin. destruct (INR_archimed e 1 ltac:(lra)) as [k Large]. set (M := (50 + k)%nat).
  assert (Fine : 0 < / (32 * INR M) <= e / 2).
  { pose proof (le_INR k M ltac:(lia)). assert (1 < INR M * e) by nra.
    assert (/ (32 * INR M) * (32 * INR M) = 1) by (field; nra). assert (0 < INR M) by nra. nra. }
  set (slack := 0.15 + / (32 * INR M)).
  set (valid := fun m s => ((s <? T) && (c s <=? m) && (m <=? T))%bool).
  assert (Valid : forall m s, Bool.reflect (is_model s m) (valid m s)).
  { intros. apply Bool.iff_reflect. unfold valid, is_model. compare_all. }
  set (f := fun x m s => ind (valid m s) * model_earns 1.56 (fst x) (snd x) s m).
  destruct (nearly_all_at_once (fun x => admissible slack (fst x) (snd x)) (S T) T f (2 * INR T)) with (e := e / 2)
    as ([p y] & Good & Small); [| | |lra|].
  - intros x m s Good. unfold f. destruct (Valid m s) as [Model|]; cbn [ind]; [|pose proof (pos_INR T); lra].
    pose proof (model_bounded slack _ _ s m ltac:(unfold slack; lra) Good Model). lra.
  - intros [p y] [p' y'] t ? ? Share. exists (blend t p p', blend t y y'). split; [now apply blend_admissible|].
    intros m s. unfold f. destruct (Valid m s) as [Model|]; cbn [ind fst snd]; [|lra].
    pose proof (model_convex p y p' y' t s m Share Model). lra.
  - intros w Positive. unshelve epose (Weights := listed (S T) (fun m s => w m s * ind (valid m s)) (fun m _ => m) _).
    { intros m s _ _. cbv beta. specialize (Positive m s). destruct (Valid m s); cbn [ind]; [right; split; [lra | auto] | left; lra]. }
    destruct (priced_exists 1.56 slack) as [p Priced].
    destruct (weights_are_answered M p ltac:(lia) Priced (fun L V => Impossible M L V ltac:(lia))) as (y & Good & Answer).
    exists (p, y). split; [exact Good|]. eapply Rle_trans; [|exact Answer].
    apply rsum_le. intros. apply rsum_le. intros. unfold f. cbn [fst snd]. lra.
  - exists slack, p, y. split; [unfold slack; lra|]. split; [exact Good|]. intros s m Model.
    specialize (Small m s). unfold f in Small. destruct (Valid m s); [|easy]. destruct Model.
    specialize (Small ltac:(lia) ltac:(lia)). cbn [ind fst snd] in Small. lra.
Qed.
End Phase.

Section Stretch.
Context {Stretch : stretch} (B : nat).
Hypotheses (Impossible : lemma_6) (Constant : forall t, room t = B).

Lemma phase_with_debt : sent_by_slot queues slots other <=
  INR (sum queues carried) + 1.56 * sent_by_slot queues slots own + 0.15 * (long_periods + INR B).
Proof.
  apply (without_margin _ _ (long_periods + INR B)). intros e Margin.
  destruct (good_prices Impossible e Margin) as (slack & p & y & Slack & Good & Models).
  set (Prices := Build_prices _ 1.56 slack p y Good ltac:(lra)).
  eapply Rle_trans; [apply (earnings_cover_the_phase (fun i => (0.15 + e) * rsum T (fun s => ind (long_at i s))))|].
  - intros i worth _ Worth.
    eapply Rle_trans; [apply (periods_earn_little (Queue := queue_at i)) with (e := e / 2); auto; simpl; lra|].
    apply Rmult_le_compat_r; [apply rsum_nonneg; intros; apply ind_range | simpl; lra].
  - rewrite rsum_scale, (rsum_ext T (fun v => _ * INR (room v))
      (fun v => INR B * ((y (c (S v)) - p (c (S v))) - (y (c v) - p (c v)))))
      by (intros; rewrite Constant; unfold y_in, p_in; cbn [P Y Prices]; lra).
    rewrite rsum_scale, (rsum_telescope T (fun v => y (c v) - p (c v))). fold long_periods.
    pose proof (small_debt _ _ _ Good (c 0) (c T)). pose proof (pos_INR B). cbn [rho Prices]. nra.
Qed.

(** A long period has at least l slots, unless the phase cuts it off. *)
Lemma few_long_periods l : (1 <= l)%nat -> (l * queues < B)%nat ->
  long_periods <= / INR l * sent_by_slot queues slots own + INR B.
Proof.
  intros One Roomy. pose proof (lt_0_INR l One). pose proof (Rinv_0_lt_compat (INR l) ltac:(lra)).
  assert (Ahead : forall s, (min T (s + l) <= c s)%nat).
  { intros s. apply first_index_ahead. intros t _ Full%Nat.eqb_eq. rewrite Constant in Full.
    pose proof (sum_le _ _ _ (argmax_largest queues (own t))) as Level. rewrite sum_const in Level. unfold longest. nia. }
  assert (Busy : rsum queues (sends own (T - 1)) <= INR B).
  { unfold sends. rewrite <- INR_sum, <- (Constant (T - 1)). apply le_INR.
    destruct (own_is_lqd (T - 1)) as (_ & Fits & _). rewrite <- Fits. apply sum_le. lia. }
  eapply Rle_trans; [|apply Rplus_le_compat_l, Busy]. rewrite sent_by_queue, <- rsum_scale, <- rsum_plus.
  apply rsum_le. intros i Port. set (Queue := queue_at i).
  set (f := fun v => / INR l + ind (v =? T - 1)).
  apply Rle_trans with (rsum T (fun s => ind (starts s) * span s (fin s) f)).
  - apply rsum_le. intros s Start. destruct (fin_spec s Start) as [Range _]. unfold long_at, is_long. fold Queue.
    destruct (starts s); [|simpl; lra]. unfold f. rewrite span_plus, span_const.
    pose proof (le_INR s (fin s) ltac:(lia)). assert (INR l * / INR l = 1) by (field; lra).
    assert (Rest : forall e, (s <= e)%nat -> 0 <= span s e (fun v => ind (v =? T - 1)))
      by (intros; apply span_nonneg; [auto | intros; apply ind_range]).
    pose proof (Rest (fin s) ltac:(lia)). destruct (Nat.leb_spec (c s) (fin s)); cbn [andb ind]; [|nra].
    destruct (Nat.eq_dec (fin s) T).
    + specialize (Rest (T - 1)%nat ltac:(lia)). replace (fin s) with (S (T - 1)) at 2 by lia.
      rewrite span_last, Nat.eqb_refl. cbn [ind]. nra.
    + specialize (Ahead s). pose proof (le_INR (s + l) (fin s) ltac:(lia)) as Lasts. rewrite plus_INR in Lasts. nra.
  - rewrite (by_period_or_slot (fun _ => f)).
    rewrite (rsum_ext T _ (fun v => / INR l * sends own v i + ind (v =? T - 1) * sends own v i)), rsum_plus, rsum_scale.
    + destruct (Nat.eq_dec T 0) as [Zero|]; [|rewrite (rsum_pick T (T - 1) (fun v => sends own v i)) by lia; lra].
      pose proof (sends_range own (T - 1) i). rewrite Zero in *. cbn [rsum]. lra.
    + intros v V. unfold sends. rewrite <- (queue_at_sizes i v Port). fold Queue.
      destruct (Nat.eq_dec (q v) 0) as [Idle|]; [rewrite (no_period v (fun _ => f v)), Idle by auto; simpl; lra|].
      destruct (period_of v V) as (s & ? & ?); [lia|]. rewrite (one_period s v (fun _ => f v)), Nat.min_l by (auto; lia).
      unfold f. change (INR 1) with 1. lra.
Qed.
End Stretch.

(** An additive constant vanishes when the input is repeated. *)
Lemma without_constant sw factor extra :
  (forall input lqd opt H, (forall t, is_cut sw (offered input lqd t) (lqd t) /\ legal_in sw input opt t) ->
     sent_by_slot (ports sw) H opt <= factor * sent_by_slot (ports sw) H lqd + extra) ->
  forall last input lqd opt, ends_by last input -> lqd_run sw input lqd -> legal sw input opt ->
  sent sw last opt <= factor * sent sw last lqd.
Proof.
  intros Bound last input lqd opt Ends Lqd Opt. set (H := (last + buffer sw)%nat).
  destruct (Nat.eq_dec H 0) as [Zero|]; [unfold sent; fold H; rewrite Zero; simpl; lra|].
  set (again := fun (x : table) t => x (t mod H)).
  assert (Offered : forall run t i, legal sw input run -> (i < ports sw)%nat ->
    offered (again input) (again run) t i = offered input run (t mod H) i).
  { intros run t i Legal Port. unfold offered, again. f_equal. destruct t as [|t]; [now rewrite Nat.mod_0_l|].
    pose proof (Nat.mod_upper_bound t H). pose proof (run_drains sw input run i Legal Port last (t mod H) Ends).
    rewrite <- (Nat.add_1_r t) at 2. rewrite <- Nat.add_mod_idemp_l, Nat.add_1_r by auto. cbn [held].
    destruct (Nat.eq_dec (S (t mod H)) H) as [Wraps|];
      [rewrite Wraps, Nat.mod_same | rewrite (Nat.mod_small (S _))]; cbn [held]; lia. }
  assert (Sent : forall run n, sent_by_slot (ports sw) (n * H) (again run) = INR n * sent sw last run).
  { intros. unfold sent_by_slot, sent. fold H. rewrite INR_sum, rsum_blocks, <- rsum_const. apply rsum_ext. intros.
    rewrite (INR_sum H). apply rsum_ext. intros. unfold again. now rewrite Nat.add_comm, Nat.mod_add, Nat.mod_small. }
  apply Rnot_lt_le. intros More. destruct (INR_archimed (sent sw last opt - factor * sent sw last lqd) extra) as [k Many]; [lra|].
  specialize (Bound (again input) (again lqd) (again opt) (k * H)%nat). rewrite !Sent in Bound.
  lapply Bound; [lra|]. intros t. destruct (evicts_is_cut _ _ _ (Lqd (t mod H))) as (Below & Fits & Lost).
  destruct (Opt (t mod H)) as [Keeps Room]. pose proof (lqd_legal _ _ _ Lqd).
  split; [split; [|split] | split]; auto; intros i Port; rewrite Offered by auto; unfold again; auto.
Qed.

Theorem opt_at_most_1574 : lemma_6 -> constant_buffer_bound.
Proof.
  intros Impossible [n B] last input lqd opt Ends Lqd Opt. pose proof (pos_INR B).
  assert (By_phases : forall factor, 1.56 <= factor ->
    (forall Stretch : stretch, queues = n -> (forall t, room t = B) -> sent_by_slot queues slots other <=
       INR (sum queues carried) + factor * sent_by_slot queues slots own + 0.3 * INR B) ->
    sent {| ports := n; buffer := B |} last opt <= factor * sent {| ports := n; buffer := B |} last lqd).
  { intros factor Large Each. apply (without_constant _ _ (0.3 * INR B)) with (input := input); auto.
    intros ? ? ? ? Run. apply (by_phases n (fun _ => B) _ _ _ _ _ Run); [intros; nra|].
    intros Stretch _ Ports Room. apply Each; [auto | now rewrite Room]. }
  split; [|intros l One Roomy; pose proof (Rinv_0_lt_compat _ (lt_0_INR l One))]; (apply By_phases; [lra|]);
    intros Stretch Ports Room; pose proof (phase_with_debt B Impossible Room).
  - pose proof phase_with_slack. pose proof (sent_by_slot_nonneg queues slots own). lra.
  - pose proof (few_long_periods B Room l One ltac:(now rewrite Ports)). lra.
Qed.
