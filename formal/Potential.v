(** The claim of docs/mathematics/upper-bound.md: at those prices, no queue earns more than 0. *)
From LQD Require Export Prices.
Local Open Scope R_scope.

Section Queue.
Variables (H : nat) (level : nat -> nat) (y : nat -> R).
Hypothesis Priced : forall t, priced H level y t.

Let Y := price_range H level y Priced.
Let Paid := paid_positive H level y Priced.
Notation W := (W H y).

(** LQD holds q packets in the queue, and OPT holds o. *)
Definition earns t q o := INR (min 1 o) - rho * INR (min 1 q) + y t * (INR q - INR o).

(** The two cases of G. *)
Definition G_drain t q o := - r * INR q + rsum (o - q) (fun k => worth y t (S (q + k))).
Definition G_busy t q o d := - r * INR d - (INR q - INR o) * (1 - paid y t d).

(** E is at most the potential Psi_t(q, o). *)
Inductive below_Psi (t q o : nat) (E : R) : Prop :=
| by_W : E <= - W t -> below_Psi t q o E
| by_drain : (q <= o)%nat -> E <= G_drain t q o -> below_Psi t q o E
| by_busy d : (o < q <= d)%nat -> paid y t d <= 1 -> E <= G_busy t q o d -> below_Psi t q o E.

Lemma G_drain_above t q o : - r * INR q <= G_drain t q o.
Proof.
  pose proof (rsum_nonneg (o - q) (fun k => worth y t (S (q + k))) (fun _ _ => Rmax_r _ _)).
  unfold G_drain. lra.
Qed.

Lemma G_busy_below t q o d : (o < q <= d)%nat -> paid y t d <= 1 -> G_busy t q o d <= - r * INR q.
Proof.
  intros [O%lt_INR D%le_INR] ?. pose proof r_positive. unfold G_busy. nra.
Qed.

(** Admission takes the queue from (q, o) to (q', o'). *)
Lemma step_1_without_loss t q o q' o' E : (q <= q')%nat -> (o' + q <= o + q')%nat ->
  below_Psi t q' o' E -> below_Psi t q o E.
Proof.
  intros Q Lead. pose proof (le_INR _ _ Q). pose proof r_positive.
  intros [? | ? ? | d D Cheap ?]; [now apply by_W | apply by_drain; [lia|] |].
  - enough (rsum (o' - q') (fun k => worth y t (S (q' + k))) <=
            rsum (o - q) (fun k => worth y t (S (q + k)))) by (unfold G_drain in *; nra).
    eapply Rle_trans; [|apply (rsum_longer (o' - q')); [lia | intros; apply Rmax_r]].
    apply rsum_le. intros k _. apply Rle_max_compat_r.
    pose proof (paid_rises H level y Priced (S (q + k)) (S (q' + k)) t ltac:(lia)). lra.
  - destruct (le_lt_dec q o).
    + apply by_drain; auto. pose proof (G_drain_above t q o).
      pose proof (G_busy_below _ _ _ _ D Cheap). nra.
    + apply (by_busy _ _ _ _ d); [lia | auto|]. apply le_INR in Lead. rewrite !plus_INR in Lead.
      unfold G_busy in *. nra.
Qed.

Lemma step_1_with_loss t q o E : (level t <= q <= H - t)%nat -> (o <= H - t)%nat ->
  below_Psi t q o E -> E <= - W t.
Proof.
  intros Q O [? | ? ? | d D Cheap ?]; [auto | |].
  - pose proof (fact_2 H level y Priced t q (o - q) ltac:(lia) ltac:(lia)). unfold G_drain in *.
  lra.
  - pose proof (fact_2 H level y Priced t q 0 ltac:(lia) ltac:(lia)).
    pose proof (G_busy_below _ _ _ _ D Cheap). simpl in *. lra.
Qed.

Lemma earns_both t q o : earns t (S q) (S o) = - r + y t * (INR q - INR o).
Proof. unfold earns, r. rewrite !S_INR. simpl. lra. Qed.

Lemma earns_lqd_alone t q : earns t (S q) 0 = - r - 1 + y t * (INR q + 1).
Proof. unfold earns, r. rewrite !S_INR. simpl. lra. Qed.

Lemma busy t q o : (t < H)%nat -> (0 < y t -> (q <= level t)%nat) ->
  earns t (S q) o <= W (S t) - W t.
Proof.
  intros T Short. pose proof (fact_1_whole_price H level y Priced t T). pose proof (Y t).
  assert (y t * INR q <= y t * INR (level t)).
  { destruct (Rlt_dec 0 (y t)) as [P|]; [apply Short, le_INR in P; nra|].
    replace (y t) with 0; lra. }
  destruct o; [rewrite earns_lqd_alone; lra | rewrite earns_both; pose proof (pos_INR o); nra].
Qed.

Lemma worth_later t q n :
  rsum n (fun k => worth y (S t) (S (q + k))) - INR n * y t <=
  rsum n (fun k => worth y t (S (S (q + k)))).
Proof.
  rewrite <- rsum_const, <- rsum_minus. apply rsum_le. intros k _. pose proof (Y t).
  unfold worth. change (paid y t (S (S (q + k)))) with (y t + paid y (S t) (S (q + k))).
  unfold Rmax. do 2 destruct Rle_dec; lra.
Qed.

Lemma step_2_opt_leads t q o : (q <= o)%nat ->
  earns t q o + G_drain (S t) (q - 1) (o - 1) <= G_drain t q o.
Proof.
  intros Q. unfold G_drain. destruct q, o; try lia; cbn [Nat.sub]; rewrite ?Nat.sub_0_r.
  - unfold earns. simpl. lra.
  - rewrite rsum_first. pose proof (worth_later t 0 o). pose proof (Rmax_l (1 - paid y t 1) 0).
    unfold earns. rewrite S_INR. unfold worth at 2. cbn [Nat.add min INR paid] in *. lra.
  - pose proof (worth_later t q (o - q)) as Later. rewrite minus_INR in Later by lia.
    rewrite earns_both, S_INR. cbn [Nat.add]. lra.
Qed.

Lemma few_terms t d z : 0 <= z <= y t -> 1 + z <= paid y t d ->
  W t + z * INR (level t) <= INR d * r.
Proof.
  intros Z Dear. eapply Rle_trans; [now apply (fact_1 H level y Priced)|].
  eapply Rle_trans; [apply (rsum_vanishing _ d) | apply rsum_at_most]; intros k.
  - apply w_nonneg.
  - intros. apply w_vanishes. pose proof (paid_rises H level y Priced d (S k) t ltac:(lia)). lra.
  - intros _. apply w_at_most_r. simpl. pose proof (Paid (S t) k). lra.
Qed.

Lemma step_2_lqd_leads t q o d E : (o <= q <= d)%nat -> (0 < y t -> (q <= level t)%nat) ->
  paid y (S t) d <= 1 -> E <= G_busy (S t) q (o - 1) d ->
  below_Psi t (S q) o (earns t (S q) o + E).
Proof.
  intros Q Short Cheap Bound. pose proof (Y t). pose proof (Paid (S t) d).
  assert (Sum : earns t (S q) o + E <= G_busy t (S q) o (S d) - ind (o =? 0) * paid y (S t) d).
  { unfold G_busy in *. destruct o; [rewrite earns_lqd_alone | rewrite earns_both];
      cbn [Nat.sub] in Bound; rewrite ?Nat.sub_0_r in Bound; rewrite !S_INR; simpl in *; lra. }
  destruct (Rle_dec (paid y t (S d)) 1) as [|Dear].
  - apply (by_busy _ _ _ _ (S d)); [lia | auto|]. pose proof (ind_range (o =? 0)). nra.
  - apply by_W. pose proof (few_terms t (S d) (paid y t (S d) - 1)) as Few.
    unfold G_busy in Sum. cbn [paid] in *. specialize (Few ltac:(lra) ltac:(lra)).
    pose proof (le_INR _ _ (Short ltac:(lra))). rewrite (S_INR q) in Sum.
    destruct o; [change (INR 0) with 0 in Sum | rewrite (S_INR o) in Sum; pose proof (pos_INR o)];
      cbn [ind Nat.eqb] in Sum; nra.
Qed.

Lemma step_2 t q o E : (t < H)%nat -> (0 < y t -> (q - 1 <= level t)%nat) ->
  below_Psi (S t) (q - 1) (o - 1) E -> below_Psi t q o (earns t q o + E).
Proof.
  intros T Short Psi. pose proof (step_2_opt_leads t q o) as Leads.
  destruct q as [|q]; cbn [Nat.sub] in *; rewrite ?Nat.sub_0_r in *.
  - apply by_drain; [lia|]. specialize (Leads ltac:(lia)).
    pose proof (G_drain_above (S t) 0 (o - 1)). pose proof (W_nonneg H y (S t)).
    destruct Psi; [simpl in *; lra | lra | lia].
  - destruct Psi as [? | ? Bound | d ? ? ?].
    + apply by_W. pose proof (busy t q o T Short). lra.
    + destruct (le_lt_dec (S q) o) as [Q|]; [apply by_drain; [|specialize (Leads Q); lra]; auto|].
      assert (q = 0 /\ o = 0)%nat as [-> ->] by lia.
      apply (step_2_lqd_leads t 0 0 0); auto; unfold G_drain, G_busy in *; simpl in *; lra.
    + apply (step_2_lqd_leads t q o d); auto. lia.
Qed.

Variables (input lqd opt : table) (i : nat).
Hypothesis Opt_legal : forall t, (opt t i <= offered input opt t i)%nat.
Hypothesis Lqd_loses : forall t, lqd t i = offered input lqd t i \/ (level t <= lqd t i)%nat.
Hypothesis Lqd_short : forall t, 0 < y t -> (lqd t i - 1 <= level t)%nat.
Hypothesis Drained : forall t, (lqd t i <= H - t /\ opt t i <= H - t)%nat.

Lemma claim : rsum H (fun t => earns t (lqd t i) (opt t i)) <= 0.
Proof.
  set (f := fun t => earns t (lqd t i) (opt t i)).
  enough (Back : forall n t, (t + n = H)%nat ->
            below_Psi t (held lqd t i) (held opt t i) (rsum H f - rsum t f)).
  { pose proof (W_nonneg H y 0).
    destruct (Back H O eq_refl); unfold G_drain in *; simpl in *; [lra | lra | lia]. }
  induction n; intros t T.
  - replace t with H by lia. apply by_W. unfold Prices.W. rewrite Nat.sub_diag. simpl. lra.
  - assert (Psi : below_Psi t (lqd t i) (opt t i) (rsum H f - rsum t f)).
    { replace (_ - _) with (f t + (rsum H f - rsum (S t) f)) by (simpl; lra).
      apply step_2; [lia | auto | apply (IHn (S t)); lia]. }
    specialize (Opt_legal t). specialize (Drained t). unfold offered in *.
    destruct (Lqd_loses t).
    + revert Psi. apply step_1_without_loss; lia.
    + apply by_W. revert Psi. apply step_1_with_loss; lia.
Qed.
End Queue.
