(** Moving the prices: Lemma 7 of docs/mathematics/constant-buffer.md. OPT's prices are whole
    numbers of grains, each of 1/(32 M). *)
Require Import Classical_Prop.
From LQD Require Export Weights Logarithms.
From LQD Require Windows.
Local Open Scope R_scope.

Section Moving.
Context {Phase : phase} {Weights : weights} (M : nat) (p : nat -> R).
Let Q := (32 * M)%nat.
Let h := / (32 * INR M).
Let slack := 0.15 + h.
Hypotheses (Many : (50 <= M)%nat) (Priced : priced 1.56 slack p).
Hypothesis Impossible : forall Lambda V, ~ Windows.solves M Lambda V.

Lemma grain : 0 < h <= 0.001 /\ h * INR Q = 1.
Proof.
  pose proof (le_INR _ _ Many) as Large. unfold Q. rewrite mult_INR, (INR_IZR_INZ 32).
  rewrite (INR_IZR_INZ 50) in Large. simpl Z.of_nat in *. assert (h * (32 * INR M) = 1) by (unfold h; field; lra). nra.
Qed.

Let Grain := grain.
Let Large : 0 <= slack /\ 1 + slack < 1.56.
Proof. unfold slack. lra. Qed.
Let Up := priced_rising _ _ Large p Priced.
Notation L := (L 1.56 p).

(** With y j grains before index j: the least index, up to m, before which there are n. *)
Definition reached (y : nat -> nat) (m n : nat) := sum m (fun j => if y j <? n then 1 else 0)%nat.

Definition climbs (y : nat -> nat) := forall a b, (a <= b -> y a <= y b)%nat.

Lemma reached_spec y m n : climbs y -> forall e, (reached y m n <= e <-> m <= e \/ n <= y e)%nat.
Proof.
  intros Climbs. unfold reached. induction m as [|m IH]; intros e; cbn [sum]; [lia|].
  pose proof (IH e). pose proof (IH m). pose proof (IH (m - 1)%nat). pose proof (Climbs e m).
  pose proof (Climbs (m - 1)%nat m). pose proof (Climbs m e). compare_all.
Qed.

(** With n grains before index m, the debt is at least 0, and K is at most N. *)
Definition is_enough (y : nat -> nat) (m n : nat) := p m - p O <= h * INR n /\
  exists k, (k <= m)%nat /\ h * rsum Q (fun r => L (reached y m (n - r))) <= L k * (1.56 - (p m - p k)).

Definition is_least (y : nat -> nat) (m : nat) :=
  is_enough y (S m) (y (S m)) /\ forall n, (y m <= n < y (S m))%nat -> ~ is_enough y (S m) n.

Lemma enough_ext y z m n : (forall j, (j < m)%nat -> y j = z j) -> is_enough y m n <-> is_enough z m n.
Proof.
  intros Same. unfold is_enough. rewrite (rsum_ext Q _ (fun r => L (reached z m (n - r)))); [reflexivity|].
  intros. f_equal. apply sum_ext. intros. now rewrite Same.
Qed.

Lemma all_in_one y m n : p m - p O <= h * INR n -> (forall r, (r < Q)%nat -> reached y m (n - r) = m) ->
  is_enough y m n.
Proof.
  intros Paid Own. split; [auto|]. exists m. split; [auto|].
  rewrite (rsum_ext Q _ (fun _ => L m)), rsum_const by (intros; now rewrite Own).
  pose proof (L_positive _ _ Large p Priced m). nra.
Qed.

Lemma grains_exist n : exists y, y O = O /\ climbs y /\ (forall m, (n <= m)%nat -> y m = y n) /\
  forall m, (m < n)%nat -> is_least y m.
Proof.
  induction n as [|n (y & Start & Climbs & Flat & Least)]; [exists (fun _ => O); unfold climbs; intuition lia|].
  destruct (INR_archimed h (p (S n) - p O) ltac:(lra)) as [plenty Plenty].
  assert (Surely : is_enough y (S n) (y n + Q + plenty)).
  { apply all_in_one; [pose proof (le_INR plenty (y n + Q + plenty) ltac:(lia)); nra|]. intros r R.
    pose proof (reached_spec y (S n) (y n + Q + plenty - r) Climbs) as Spec.
    pose proof (Spec n). pose proof (Spec (S n)). lia. }
  destruct (first_with (is_enough y (S n)) (y n) (y n + Q + plenty)) as (k & K & Found & Before);
    [intros; apply classic | lia|].
  set (z := fun j => if j <=? n then y j else k). exists z.
  assert (Same : forall j, (j <= n)%nat -> z j = y j) by (intros; unfold z; compare_all).
  assert (Last : forall j, (n < j)%nat -> z j = k) by (intros; unfold z; compare_all).
  split; [rewrite Same; auto with arith|]. split; [|split].
  - intros a b ?. pose proof (Climbs a b). pose proof (Climbs a n). unfold z. compare_all.
  - intros. now rewrite !Last by lia.
  - intros m ?. unfold is_least. assert (Ext : forall x, is_enough z (S m) x <-> is_enough y (S m) x).
    { intros. apply enough_ext. intros. apply Same. lia. }
    setoid_rewrite Ext. rewrite (Same m) by lia. destruct (Nat.eq_dec m n) as [->|].
    + rewrite Last by lia. split; [now destruct Found as [-> | ?] | auto].
    + rewrite Same by lia. apply Least. lia.
Qed.

Lemma L_falls_slowly a b : (a <= b)%nat -> L a <= L b * exp (2.5 * (p b - p a)).
Proof.
  induction 1 as [|b _ IH]; [replace (2.5 * _) with 0 by lra; rewrite exp_0; lra|].
  replace (2.5 * (p (S b) - p a)) with (2.5 * (p (S b) - p b) + 2.5 * (p b - p a)) by lra.
  rewrite exp_plus, <- Rmult_assoc. eapply Rle_trans; [exact IH|]. apply Rmult_le_compat_r; [left; apply exp_pos|].
  pose proof (exp_ineq1_le (2.5 * (p (S b) - p b))). pose proof (L_positive _ _ Large p Priced (S b)).
  pose proof (L_step _ _ Large p Priced b) as Step. destruct (cost_positive _ _ Large p Priced b) as [Cost _].
  pose proof (L_falls _ _ Large p Priced b (S b) ltac:(lia)).
  replace (cost 1.56 p b (S b)) with (cost 1.56 p b b + (p (S b) - p b)) in Step by (unfold cost; lra).
  unfold slack in Cost. assert (L b <= L (S b) * (1 + 2.5 * (p (S b) - p b))); nra.
Qed.

Section Grains.
Variable y : nat -> nat.
Hypotheses (Start : y O = O) (Climbs : climbs y) (Least : forall m, (m < T)%nat -> is_least y m).

Lemma always_enough m : (m <= T)%nat -> is_enough y m (y m).
Proof.
  destruct m as [|m]; intros; [|now apply Least]. apply all_in_one; [rewrite Start; simpl; lra | reflexivity].
Qed.

Lemma debt_is_small m : (m <= T)%nat -> h * INR (y m) - (p m - p O) <= slack.
Proof.
  intros Last. apply Rnot_lt_le. intros Over. set (e := reached y m).
  assert (Spec : forall n k, (e n <= k <-> m <= k \/ n <= y k)%nat) by (intros; now apply reached_spec).
  assert (Rises : forall a b, (a <= b -> e a <= e b)%nat).
  { intros a b ?. pose proof (Spec a (e b)). pose proof (Spec b (e b)). lia. }
  set (D := fun n => h * INR n - (p (e n) - p O)).
  assert (Zero : D O = 0) by (unfold D; replace (e O) with O by (specialize (Spec O O); lia); simpl; lra).
  destruct (first_with (fun n => slack < D n) 0 (y m)) as (top & Top & Found & Before); [intros; lra | lia|].
  assert (High : slack < D top).
  { destruct Found as [->|]; [|auto]. pose proof (Up (e (y m)) m ltac:(apply Spec; lia)). unfold D. lra. }
  assert (Highest : forall u, D (top - u)%nat <= D top).
  { intros u. destruct (Nat.eq_dec (top - u) top) as [->|]; [|specialize (Before (top - u)%nat ltac:(lia))]; lra. }
  assert (Back : forall u u', (u <= u')%nat -> h * (INR (top - u) - INR (top - u')) <= h * (INR u' - INR u)).
  { intros u u' ?. pose proof (le_INR (top - u + u) (top - u' + u')) as Le. rewrite !plus_INR in Le.
    specialize (Le ltac:(lia)). nra. }
  apply (Impossible (fun u => L (e (top - u)%nat)) (fun u => Rmin 0.15 (D top - D (top - u)%nat))). split.
  - now apply (L_positive _ _ Large).
  - intros a b ?. apply (L_falls _ _ Large p Priced), Rises. lia.
  - eapply Rle_trans; [apply (L_falls_slowly _ (e (top - 0)%nat)), Rises; lia|]. rewrite Rmult_comm.
    apply Rmult_le_compat_r; [left; now apply (L_positive _ _ Large)|].
    eapply Rle_trans; [apply exp_rises | apply growth_at_most].
    specialize (Highest (81 * M)%nat). specialize (Back O (81 * M)%nat ltac:(lia)). rewrite Nat.sub_0_r in *.
    unfold Q in Grain. rewrite mult_INR, (INR_IZR_INZ 81) in Back. rewrite mult_INR, (INR_IZR_INZ 32) in Grain.
    simpl Z.of_nat in *. simpl (INR 0) in Back. unfold D in Highest. lra.
  - intros u. specialize (Highest u). extremes; lra.
  - rewrite Nat.sub_0_r. extremes; lra.
  - intros u u' Later Low. specialize (Back u u' Later). remember (top - u)%nat as n eqn:Is.
    assert (Owes : h < D n /\ Rmin 0.15 (D top - D n) = D top - D n) by (unfold slack in High; extremes; lra).
    destruct Owes as [Owes ->]. destruct n as [|n]; [lra|].
    destruct (e (S n)) as [|k] eqn:Index; [specialize (Spec (S n) O); assert (m = O \/ m <> O)%nat as [->|]; lia|].
    pose proof (Spec (S n) k). pose proof (Spec (S n) (S k)). pose proof (Spec (S n) m).
    assert (Inside : (S k <= m /\ y k <= n < y (S k))%nat) by (destruct (Nat.eq_dec m (S k)); subst; lia).
    destruct (Least k ltac:(lia)) as [_ Short]. specialize (Short n ltac:(lia)).
    assert (Window : Windows.window M (fun u => L (e (top - u)%nat)) u = h * rsum Q (fun r => L (reached y (S k) (n - r)))).
    { unfold Windows.window, span. rewrite rsum_split. fold Q.
      rewrite (rsum_ext Q _ (fun r => L (reached y (S k) (n - r)))); [unfold h; lra|]. intros r _. f_equal.
      replace (top - (S u + r))%nat with (n - r)%nat by lia. pose proof (reached_spec y (S k) (n - r) Climbs) as Own.
      pose proof (Own (e (n - r))%nat). pose proof (Own (reached y (S k) (n - r))).
      pose proof (Spec (n - r)%nat (e (n - r)%nat)). pose proof (Spec (n - r)%nat (reached y (S k) (n - r))).
      pose proof (Climbs (S k) (reached y (S k) (n - r))). lia. }
    rewrite Window. apply Rnot_lt_le. intros Covered. apply Short. unfold D in Owes. rewrite Index, S_INR in Owes.
    split; [lra|]. exists (e (top - u')%nat). split; [rewrite <- Index; apply Rises; lia|].
    eapply Rle_trans; [left; exact Covered|]. apply Rmult_le_compat_l; [left; now apply (L_positive _ _ Large)|].
    pose proof (Rmin_r 0.15 (D top - D (top - u')%nat)) as Cut. unfold Rdiv. fold h.
    unfold D in Cut at 4. unfold D at 4. rewrite Index. lra.
Qed.

Hypothesis Flat : forall m, (T <= m)%nat -> y m = y T.

Definition moved (m : nat) := h * INR (y m).

Lemma moved_debt m : 0 <= moved m - (p m - p O) <= slack.
Proof.
  assert (Inside : forall m, (m <= T)%nat -> 0 <= moved m - (p m - p O) <= slack).
  { intros k K. destruct (always_enough k K). pose proof (debt_is_small k K). unfold moved. lra. }
  destruct (le_lt_dec T m); [|apply Inside; lia]. unfold moved.
  rewrite Flat, (priced_flat _ _ p Priced m) by auto. now apply Inside.
Qed.

Lemma moved_admissible : admissible slack p moved.
Proof.
  split; [exact Up | | | exact (priced_credit _ _ Large p Priced)].
  - intros a b ?%Climbs%le_INR. unfold moved. nra.
  - intros a b. pose proof (moved_debt a). pose proof (moved_debt b). lra.
Qed.

Lemma W_in_grains v m :
  W moved v m = h * rsum Q (fun r => ind (reached y (c (S v)) (y (c (S v)) - r) <=? m)).
Proof.
  set (k := c (S v)). set (d := (y k - y (min m k))%nat). pose proof (Climbs (min m k) k ltac:(lia)).
  rewrite (rsum_ext Q _ (fun r => ind (min d Q <=? r) * ind (r <? Q) * 1)), <- span_within, span_const; [|lia|].
  2: { intros r R. pose proof (reached_spec y k (y k - r) Climbs m). unfold d.
       destruct (le_lt_dec k m); [rewrite (Nat.min_r m) by lia | rewrite (Nat.min_l m) by lia]; compare_all; lra. }
  unfold W, moved. fold k. replace (h * INR (y k) - _) with (h * INR d) by (unfold d; rewrite minus_INR by auto; lra).
  destruct (le_lt_dec d Q) as [D|D%Nat.lt_le_incl]; [rewrite Nat.min_l | rewrite Nat.min_r]; auto;
    apply le_INR in D; extremes; nra.
Qed.

Lemma slot_pays v : (v < T)%nat -> E (fun s m => ind (s <? S v) * W moved v m) <= nu 1.56 p (S v).
Proof.
  intros V. set (k := c (S v)). set (index := fun r => reached y k (y k - r)).
  rewrite (E_ext _ (fun s m => h * rsum Q (fun r => ind (s <? S v) * ind (index r <=? m)))), E_scale, E_rsum
    by (intros; rewrite W_in_grains, rsum_scale; unfold index, k; lra).
  destruct (always_enough k (c_within _)) as (_ & j & _ & Enough).
  pose proof (peak _ _ Large p Priced (S v) j) as Peak. pose proof (L_positive _ _ Large p Priced (S v)).
  pose proof (A_nonneg (S v) (S v)) as Some.
  assert (Each : L (S v) * rsum Q (fun r => A (S v) (index r)) <= A (S v) (S v) * rsum Q (fun r => L (index r))).
  { rewrite <- !rsum_scale. apply rsum_le. intros r R%lt_INR. rewrite Rmult_comm.
    pose proof (reached_spec y k (y k - r) Climbs) as Spec. fold (index r) in Spec.
    apply (A_below_L _ _ Large p Priced); [auto | apply Spec; lia|]. fold k.
    assert (Near : (y k <= y (index r) + r)%nat) by (specialize (Spec (index r)); pose proof (Climbs k (index r)); lia).
    apply le_INR in Near. rewrite plus_INR in Near.
    pose proof (moved_debt k). pose proof (moved_debt (index r)). unfold moved in *. nra. }
  apply (Rmult_le_reg_l (L (S v))); [auto|]. apply (Rmult_le_compat_l h) in Each; [|lra].
  pose proof (Rmult_le_compat_l (A (S v) (S v)) _ _ Some (Rle_trans _ _ _ Enough Peak)).
  unfold nu. unfold A in Each at 1. unfold index in *. lra.
Qed.
End Grains.

Lemma weights_are_answered : exists Y, admissible slack p Y /\ E (model_earns 1.56 p Y) <= 0.
Proof.
  destruct (grains_exist T) as (y & Start & Climbs & Flat & Least). exists (moved y).
  split; [now apply moved_admissible|].
  rewrite (E_ext _ (fun s m => rsum T (fun v => ind (s <? S v) * W (moved y) v m) +
                               -1 * span s m (fun v => cost 1.56 p (S v) (S v)))).
  - rewrite E_plus, E_scale, E_rsum, total_cost.
    pose proof (rsum_le T _ _ (slot_pays y Start Climbs Least Flat)). lra.
  - intros s m [? _]. unfold model_earns. rewrite (span_within T s T) by lia.
    rewrite (rsum_ext T _ (fun v => ind (s <? S v) * W (moved y) v m)); [lra|]. intros. compare_all; lra.
Qed.
End Moving.
