(** Prices from the ends of periods: Lemma 3 of docs/mathematics/port-bound.md. *)
From LQD Require Export Phase.
Local Open Scope R_scope.

(** Weights on the model queues, known by the weighted sum E of any function of (s, m). *)
Class weights `{phase} := {
  E : (nat -> nat -> R) -> R;
  E_plus : forall f g, E (fun s m => f s m + g s m) = E f + E g;
  E_scale : forall x f, E (fun s m => x * f s m) = x * E f;
  E_le : forall f g, (forall s m, is_model s m -> f s m <= g s m) -> E f <= E g }.

(** The growth of w at k, where w starts from 0. *)
Definition piece (w : nat -> R) (k : nat) := w k - match k with O => 0 | S j => w j end.

Lemma pieces w n : rsum (S n) (piece w) = w n.
Proof. induction n as [|n IH]; [|change (rsum (S n) (piece w) + piece w (S n) = w (S n))];
  rewrite ?IH; unfold piece; simpl; lra. Qed.

Lemma pieces_up_to w n m : rsum (S n) (fun k => piece w k * ind (k <=? m)) = w (min m n).
Proof.
  rewrite <- (pieces w), (span_from_zero (S (min m n))), (span_within (S n)) by lia.
  apply rsum_ext. intros. compare_all; lra.
Qed.

Lemma piece_range w k : rising w -> 0 <= w O -> 0 <= piece w k <= w k.
Proof.
  intros Up ?. unfold piece. destruct k as [|k]; [lra|].
  pose proof (Up O k ltac:(lia)). pose proof (Up k (S k) ltac:(lia)). lra.
Qed.

Section Weights.
Context `{weights}.

Lemma E_ext f g : (forall s m, is_model s m -> f s m = g s m) -> E f = E g.
Proof. intros Same. apply Rle_antisym; apply E_le; intros; rewrite Same; auto; lra. Qed.

Lemma E_zero : E (fun _ _ => 0) = 0.
Proof. rewrite (E_ext _ (fun _ _ => 0 * 0)), (E_scale 0 (fun _ _ => 0)); intros; lra. Qed.

Lemma E_rsum n f : E (fun s m => rsum n (fun k => f k s m)) = rsum n (fun k => E (f k)).
Proof. induction n as [|n IH]; simpl; [apply E_zero|]. now rewrite E_plus, IH. Qed.

(** The weight of those that start before slot u, and last to index m. *)
Definition A (u m : nat) := E (fun s e => ind (s <? u) * ind (m <=? e)).

Lemma A_nonneg u m : 0 <= A u m.
Proof. rewrite <- E_zero. apply E_le. intros. compare_all; lra. Qed.

Lemma A_le u m u' m' : (u <= u')%nat -> (m' <= m)%nat -> A u m <= A u' m'.
Proof. intros. apply E_le. intros. compare_all; lra. Qed.

(** Whichever ends at m has started before any slot u in which a later index is placed. *)
Lemma A_ends u m : (m < c u)%nat -> A u m + A m (S m) = A m m + A u (S m).
Proof.
  intros. unfold A. rewrite <- !E_plus. apply E_ext. intros s e [S ?].
  pose proof (c_rises u s). pose proof (c_ahead s S). compare_all; lra.
Qed.

Lemma layers u w n : (forall m, w (min m n) = w m) ->
  E (fun s e => ind (s <? u) * w e) = rsum (S n) (fun k => piece w k * A u k).
Proof.
  intros Flat. unfold A. rewrite <- (rsum_ext _ _ _ (fun k _ => E_scale (piece w k) _)), <- E_rsum.
  apply E_ext. intros s e _. rewrite <- Flat, <- pieces_up_to, <- rsum_scale.
  apply rsum_ext. intros. lra.
Qed.

Variables (rho eta : R).
Hypothesis Large : 0 <= eta /\ 1 + eta < rho.

Definition ending (m : nat) := (A m m - A m (S m)) / A m m.

Lemma ending_spec m : 0 <= ending m <= 1 /\ A m (S m) = A m m * (1 - ending m).
Proof.
  pose proof (A_nonneg m (S m)). pose proof (A_le m (S m) m m ltac:(lia) ltac:(lia)).
  unfold ending. destruct (Req_dec (A m m) 0) as [Zero|].
  - replace (A m m - A m (S m)) with 0; [rewrite Zero|]; lra.
  - assert ((A m m - A m (S m)) / A m m * A m m = A m m - A m (S m)) by (field; lra). nra.
Qed.

Definition price_of (P : nat -> R) (m : nat) :=
  if m <? T then Rmin (cost rho P m (S m) * ending m) (1 + eta - (P (c m) - P (S m))) else 0.

Definition priced (P : nat -> R) := forall m, P (S m) - P m = price_of P m.

Lemma priced_exists : exists P, priced P.
Proof.
  enough (Back : forall n, exists P, forall m, (T - n <= m)%nat -> P (S m) - P m = price_of P m).
  { destruct (Back T) as [P Priced]. exists P. intros m. apply Priced. lia. }
  induction n as [|n [P Priced]].
  - exists (fun _ => 0). intros. unfold price_of. compare_all. lra.
  - set (k := (T - S n)%nat). exists (fun m => if m =? k then P (S k) - price_of P k else P m).
    intros m From. specialize (Priced m). pose proof (c_ahead m). unfold price_of, cost in *.
    destruct (Nat.eqb_spec m k) as [->|]; [clear Priced | specialize (Priced ltac:(lia)); revert Priced];
      compare_all; lra.
Qed.

Variable P : nat -> R.
Hypothesis Priced : priced P.
Notation cost := (cost rho P).

Lemma priced_flat m : (T <= m)%nat -> P m = P T.
Proof. induction 1; [auto|]. generalize (Priced m). unfold price_of. compare_all. lra. Qed.

Lemma priced_credit u : P (c u) - P u <= 1 + eta.
Proof.
  generalize (Priced u). unfold price_of. compare_all; [extremes; lra|]. intros _.
  pose proof (c_from T). pose proof (c_rises T u). rewrite (priced_flat u), (priced_flat (c u)) by lia. lra.
Qed.

Lemma priced_rising : rising P.
Proof.
  enough (Back : forall n a b, (T - n <= a <= b)%nat -> P a <= P b) by (intros a b ?; apply (Back T); lia).
  induction n as [|n IH]; intros a b ?; [rewrite (priced_flat a), (priced_flat b) by lia; lra|].
  destruct (Nat.eq_dec a b); [subst; lra|]. pose proof (IH (S a) b ltac:(lia)).
  generalize (Priced a). unfold price_of, Phase.cost. compare_all; [|lra].
  pose proof (c_ahead a). pose proof (c_step a). pose proof (IH (c a) (c (S a)) ltac:(lia)).
  pose proof (priced_credit (S a)). destruct (ending_spec a). extremes; nra.
Qed.

Lemma cost_positive m : rho - 1 - eta <= cost m m <= cost m (S m).
Proof.
  pose proof (priced_credit m). pose proof (priced_rising m (S m) ltac:(lia)). unfold Phase.cost. lra.
Qed.

Fixpoint L (m : nat) : R := match m with O => 1 | S k => L k * (cost k k / cost k (S k)) end.

Lemma L_step m : L (S m) * cost m (S m) = L m * cost m m.
Proof. pose proof (cost_positive m). simpl. field. lra. Qed.

Lemma L_positive m : 0 < L m.
Proof. induction m; [simpl; lra|]. pose proof (cost_positive m). pose proof (L_step m). nra. Qed.

Lemma L_falls a b : (a <= b)%nat -> L b <= L a.
Proof.
  induction 1; [lra|]. pose proof (cost_positive m). pose proof (L_step m).
  pose proof (L_positive m). pose proof (L_positive (S m)). nra.
Qed.

Lemma peak_step u m : L (S m) * cost u (S m) - L m * cost u m = (L m - L (S m)) * (P (c u) - P (c m)).
Proof. pose proof (L_step m). unfold Phase.cost in *. lra. Qed.

Lemma peak_after u m k : (u <= m <= k)%nat -> L k * cost u k <= L m * cost u m.
Proof.
  intros [U K]. induction K as [|k K IH]; [lra|]. pose proof (peak_step u k).
  pose proof (L_falls k (S k) ltac:(lia)). pose proof (priced_rising _ _ (c_rises u k ltac:(lia))). nra.
Qed.

(** Lemma 3 (i). *)
Lemma peak u m : L m * cost u m <= L u * cost u u.
Proof.
  destruct (le_lt_dec u m) as [|Before%Nat.lt_le_incl]; [apply peak_after; lia|].
  enough (forall k, (m <= k)%nat -> (k <= u)%nat -> L m * cost u m <= L k * cost u k) by auto.
  induction 1 as [|k K IH]; intros; [lra|]. specialize (IH ltac:(lia)). pose proof (peak_step u k).
  pose proof (L_falls k (S k) ltac:(lia)). pose proof (priced_rising _ _ (c_rises k u ltac:(lia))). nra.
Qed.

Lemma L_shrinks m : (m < T)%nat -> L m * (1 - ending m) <= L (S m) /\
  (P (c m) - P m < 1 + eta -> L (S m) = L m * (1 - ending m)).
Proof.
  intros M. pose proof (Priced m) as Price. unfold price_of in Price.
  rewrite (proj2 (Nat.ltb_lt _ _) M) in Price. pose proof (cost_positive m). pose proof (L_positive m).
  assert (Gap : (L (S m) - L m * (1 - ending m)) * cost m (S m) =
                L m * (cost m (S m) * ending m - (P (S m) - P m))).
  { pose proof (L_step m). unfold Phase.cost in *. lra. }
  revert Price Gap. apply Rmin_case_strong; intros; split; intros; nra.
Qed.

Lemma falls_faster u m k : (u <= m <= k)%nat -> (k <= c u)%nat -> A u k * L m <= A u m * L k.
Proof.
  intros [U K]. induction K as [|k K IH]; intros Placed; [lra|]. specialize (IH ltac:(lia)).
  pose proof (c_within u). destruct (L_shrinks k) as [Shrinks _]; [lia|].
  pose proof (A_ends u k ltac:(lia)). destruct (ending_spec k). pose proof (A_nonneg u m).
  pose proof (A_le u k k k ltac:(lia) (le_n _)). pose proof (L_positive m).
  assert (A u (S k) <= A u k * (1 - ending k)) by nra.
  apply Rle_trans with (A u k * L m * (1 - ending k)); [nra|].
  apply Rle_trans with (A u m * L k * (1 - ending k)); nra.
Qed.

Lemma falls_slower u m k : (m <= k)%nat -> (k <= S u)%nat -> (k <= c u)%nat ->
  P (c (k - 1)) - P m < 1 + eta -> A u m * L k <= A u k * L m.
Proof.
  induction 1 as [|k K IH]; intros U Placed Cheap; [lra|]. replace (S k - 1)%nat with k in * by lia.
  pose proof (priced_rising _ _ (c_rises (k - 1) k ltac:(lia))). pose proof (priced_rising _ _ K).
  specialize (IH ltac:(lia) ltac:(lia) ltac:(lra)).
  pose proof (c_within u). destruct (L_shrinks k) as [_ ->]; [lia | | lra].
  pose proof (A_ends u k ltac:(lia)). destruct (ending_spec k).
  pose proof (A_le k k u k ltac:(lia) (le_n _)). pose proof (L_positive m).
  assert (A u k * (1 - ending k) <= A u (S k)) by nra.
  apply Rle_trans with (A u k * L m * (1 - ending k)); nra.
Qed.

(** Lemma 3 (ii). *)
Lemma A_below_L u m : (u <= T)%nat -> (m <= c u)%nat -> P (c u) - P m < 1 + eta ->
  A u m * L u <= A u u * L m.
Proof.
  intros U%c_from M Cheap. destruct (le_lt_dec u m); [apply falls_faster; lia|].
  pose proof (priced_rising _ _ (c_rises (u - 1) u ltac:(lia))). apply falls_slower; try lia. lra.
Qed.

Lemma through_L a a' x x' m m' : 0 <= a' -> 0 <= x ->
  a * L m' <= a' * L m -> L m * x <= L m' * x' -> a * x <= a' * x'.
Proof.
  intros. pose proof (L_positive m'). apply (Rmult_le_reg_r (L m')); [auto|].
  apply Rle_trans with (a' * L m * x); nra.
Qed.

(** The manual's nu, for the slot u - 1. *)
Definition nu (u : nat) := A u u * cost u u.

Lemma A_below_nu u m : (u <= T)%nat -> (m <= c u)%nat -> P (c u) - P m < 1 + eta ->
  A u m * cost u m <= nu u.
Proof.
  intros. apply (through_L _ _ _ _ m u); auto using A_nonneg, A_below_L, peak. unfold Phase.cost. lra.
Qed.

Lemma total_cost : E (fun s m => span s m (fun v => cost (S v) (S v))) = rsum T (fun v => nu (S v)).
Proof.
  rewrite (E_ext _ (fun s m => rsum T (fun v => cost (S v) (S v) * (ind (s <? S v) * ind (S v <=? m))))).
  - rewrite E_rsum. apply rsum_ext. intros. rewrite E_scale. unfold nu, A. lra.
  - intros s m [S%c_ahead ?]. rewrite (span_within T) by lia. apply rsum_ext. intros. compare_all; lra.
Qed.

Lemma priced_admissible : eta = 0 -> admissible eta P P.
Proof. split; auto using priced_rising, priced_credit. intros. lra. Qed.
End Weights.

(** The weights w j s on the model queues (s, last j s), for j below n. *)
Definition listed `{phase} (n : nat) (w : nat -> nat -> R) (last : nat -> nat -> nat) :
  (forall j s, (j < n)%nat -> (s < T)%nat -> w j s = 0 \/ 0 <= w j s /\ is_model s (last j s)) -> weights.
Proof.
  intros Good. exists (fun f => rsum n (fun j => rsum T (fun s => w j s * f s (last j s)))).
  - intros. rewrite <- rsum_plus. apply rsum_ext. intros. rewrite <- rsum_plus. apply rsum_ext. intros. lra.
  - intros. rewrite <- rsum_scale. apply rsum_ext. intros. rewrite <- rsum_scale. apply rsum_ext. intros. lra.
  - intros f g Le. apply rsum_le. intros j J. apply rsum_le. intros s S.
    destruct (Good j s J S) as [-> | [? Model%Le]]; nra.
Defined.
