(** Sums over a range of slots or indices, and two tactics for case analysis. *)
From LQD Require Export Sums.
Local Open Scope R_scope.

(** Decide each comparison of natural numbers in the goal. *)
Ltac compare_all :=
  repeat match goal with
         | |- context [(?a <=? ?b)%nat] => destruct (Nat.leb_spec a b)
         | |- context [(?a <? ?b)%nat] => destruct (Nat.ltb_spec a b)
         | |- context [(?a =? ?b)%nat] => destruct (Nat.eqb_spec a b)
         end; cbn [ind andb]; try lia.

(** Decide each minimum and maximum of real numbers. *)
Ltac extremes :=
  unfold Rmin, Rmax in *;
  repeat match goal with
         | |- context [Rle_dec ?a ?b] => destruct (Rle_dec a b)
         | _ : context [Rle_dec ?a ?b] |- _ => destruct (Rle_dec a b)
         end.

Definition rising (f : nat -> R) := forall a b, (a <= b)%nat -> f a <= f b.

Lemma rising_by_steps f : (forall k, f k <= f (S k)) -> rising f.
Proof. intros Step a b. induction 1 as [|b _ IH]; [|specialize (Step b)]; lra. Qed.

Lemma rsum_zero n f : (forall i, (i < n)%nat -> f i = 0) -> rsum n f = 0.
Proof. intros Zero. rewrite (rsum_ext _ _ _ Zero), rsum_const. lra. Qed.

Lemma rsum_term n f i : (i < n)%nat -> (forall j, (j < n)%nat -> 0 <= f j) -> f i <= rsum n f.
Proof.
  intros I F. rewrite <- (rsum_pick n i f I). apply rsum_le. intros j J%F. compare_all; lra.
Qed.

(** f a + ... + f (b - 1) *)
Definition span (a b : nat) (f : nat -> R) := rsum b f - rsum a f.

Lemma span_none a f : span a a f = 0.
Proof. unfold span. lra. Qed.

Lemma span_last a b f : span a (S b) f = span a b f + f b.
Proof. unfold span. simpl. lra. Qed.

Lemma span_split m a b f : span a b f = span a m f + span m b f.
Proof. unfold span. lra. Qed.

Lemma span_plus a b f g : span a b (fun v => f v + g v) = span a b f + span a b g.
Proof. unfold span. rewrite !rsum_plus. lra. Qed.

Lemma span_minus a b f g : span a b (fun v => f v - g v) = span a b f - span a b g.
Proof. unfold span. rewrite !rsum_minus. lra. Qed.

Lemma span_scale a b x f : span a b (fun v => x * f v) = x * span a b f.
Proof. unfold span. rewrite !rsum_scale. lra. Qed.

Lemma span_const a b x : span a b (fun _ => x) = (INR b - INR a) * x.
Proof. unfold span. rewrite !rsum_const. lra. Qed.

Lemma span_telescope f a b : span a b (fun v => f (S v) - f v) = f b - f a.
Proof. unfold span. rewrite !rsum_telescope. lra. Qed.

Lemma span_le a b f g : (a <= b)%nat -> (forall v, (a <= v < b)%nat -> f v <= g v) ->
  span a b f <= span a b g.
Proof.
  induction 1; intros Le; [rewrite !span_none; lra|]. rewrite !span_last.
  apply Rplus_le_compat; [apply IHle; intros|]; apply Le; lia.
Qed.

Lemma span_ext a b f g : (a <= b)%nat -> (forall v, (a <= v < b)%nat -> f v = g v) ->
  span a b f = span a b g.
Proof. intros ? Same. apply Rle_antisym; apply span_le; auto; intros; rewrite Same; auto; lra. Qed.

Lemma span_nonneg a b f : (a <= b)%nat -> (forall v, (a <= v < b)%nat -> 0 <= f v) ->
  0 <= span a b f.
Proof. intros A F. apply (span_le _ _ _ _ A) in F. rewrite span_const in F. lra. Qed.

(** To bound a sum, bound each term by the growth of some F. *)
Lemma span_below F a b f : (a <= b)%nat -> (forall v, (a <= v < b)%nat -> f v <= F (S v) - F v) ->
  span a b f <= F b - F a.
Proof. rewrite <- span_telescope. apply span_le. Qed.

Lemma span_above F a b f : (a <= b)%nat -> (forall v, (a <= v < b)%nat -> F (S v) - F v <= f v) ->
  F b - F a <= span a b f.
Proof. rewrite <- span_telescope. apply span_le. Qed.

Lemma span_from_zero n f : rsum n f = span 0 n f.
Proof. unfold span. simpl. lra. Qed.

Lemma span_within n a b f : (a <= b <= n)%nat ->
  span a b f = rsum n (fun v => ind (a <=? v) * ind (v <? b) * f v).
Proof.
  intros. rewrite span_from_zero, (span_split b 0 n), (span_split a 0 b).
  rewrite (span_ext 0 a _ (fun _ => 0)), (span_ext b n _ (fun _ => 0)), !span_const;
    [rewrite (span_ext a b (fun v => _ * f v) f); [lra|..]|..]; intros; compare_all; lra.
Qed.

(** The first number from a on that passes a test, or b if none before b does. *)
Lemma first_with (test : nat -> Prop) a b : (forall k, test k \/ ~ test k) -> (a <= b)%nat ->
  exists k, (a <= k <= b)%nat /\ (k = b \/ test k) /\ forall j, (a <= j < k)%nat -> ~ test j.
Proof.
  intros Decide. induction 1 as [|b ? (k & Range & Found & Before)]; [exists a; intuition lia|].
  destruct (Decide k); [exists k; intuition lia|]. exists (S b). repeat split; auto.
  intros j ?. destruct (Nat.eq_dec j k); [now subst | apply Before; intuition lia].
Qed.

Lemma finite_choice {A} (any : A) (good : nat -> A -> Prop) n :
  (forall k, (k < n)%nat -> exists x, good k x) -> exists f, forall k, (k < n)%nat -> good k (f k).
Proof.
  induction n as [|n IH]; intros Each; [exists (fun _ => any); lia|].
  destruct IH as [f Good]; [auto|]. destruct (Each n) as [x Last]; [lia|].
  exists (fun k => if k =? n then x else f k). intros k ?. compare_all; [now subst | apply Good; lia].
Qed.

(** A bound that holds within every small margin holds. *)
Lemma without_margin x y z : (forall e, 0 < e <= 1 / 1000 -> x <= y + e * z) -> x <= y.
Proof.
  intros Near. apply le_epsilon. intros e E. pose proof (Rle_abs z). pose proof (Rabs_pos z).
  set (d := e / (Rabs z + 1000 * e)). assert (d * (Rabs z + 1000 * e) = e) by (unfold d; field; lra).
  assert (0 < d) by nra. specialize (Near d ltac:(nra)). nra.
Qed.

Lemma INR_archimed x y : 0 < x -> exists n, y < INR n * x.
Proof.
  intros X. destruct (archimed (y / x)) as [Above _]. exists (Z.to_nat (up (y / x))).
  pose proof (IZR_le (up (y / x)) (Z.of_nat (Z.to_nat (up (y / x)))) ltac:(lia)).
  rewrite INR_IZR_INZ. assert (y / x * x = y) by (field; lra). nra.
Qed.
