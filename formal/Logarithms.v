(** Tangents of the logarithm, and its values at a few points. *)
From LQD Require Export Spans.
Local Open Scope R_scope.

Lemma ln_tangent x y : 0 < x -> 0 < y -> x * (ln y - ln x) <= y - x.
Proof.
  intros X Y. pose proof (exp_ineq1_le (ln y - ln x)) as E. unfold Rminus in E at 2.
  rewrite exp_plus, exp_Ropp, !exp_ln in E by auto. assert (y * / x * x = y) by (field; lra). nra.
Qed.

(** x ln (x/y) is convex, and so lies above its tangent plane at x/y = t. *)
Lemma entropy_tangent t x y : 0 < t -> 0 < x -> 0 < y -> x * (1 + ln t) - t * y <= x * (ln x - ln y).
Proof. intros T X Y. pose proof (ln_tangent x (t * y) X ltac:(nra)) as L. rewrite ln_mult in L; lra. Qed.

Lemma exp_rises x y : x <= y -> exp x <= exp y.
Proof. intros [Less%exp_increasing | ->]; lra. Qed.

Lemma below_ln x t : 0 < t -> / t <= exp (- x) -> x <= ln t.
Proof.
  intros T. rewrite <- (exp_ln t) at 1 by auto. rewrite <- exp_Ropp. intros E.
  destruct (Rle_dec x (ln t)); [auto|]. pose proof (exp_increasing (- x) (- ln t)). lra.
Qed.

Lemma above_ln x t : 0 < t -> t <= exp x -> ln t <= x.
Proof.
  intros T E. destruct (Rle_dec (ln t) x); [auto|].
  pose proof (exp_increasing x (ln t)) as More. rewrite exp_ln in More; lra.
Qed.

(** exp x is at least 1 + x/65536, squared sixteen times. Each square is rounded down. *)
Definition whole : Z := 65536000000000.

Fixpoint squared (k : nat) (z : Z) : Z := match k with O => z | S k => squared k (z * z / whole) end.

Lemma squared_below k : forall z x, (0 <= z)%Z -> IZR z <= IZR whole * exp x ->
  IZR (squared k z) <= IZR whole * exp (2 ^ k * x).
Proof.
  induction k as [|k IH]; intros z x Z Below; cbn [squared pow]; [now rewrite Rmult_1_l|].
  replace (2 * 2 ^ k * x) with (2 ^ k * (x + x)) by lra. apply IH; [apply Z.div_pos; [nia | reflexivity]|].
  pose proof (IZR_le _ _ (Z.mul_div_le (z * z) whole eq_refl)) as Down. rewrite !mult_IZR in Down.
  apply IZR_le in Z. rewrite exp_plus. revert Down. generalize (IZR (z * z / whole)). unfold whole in *.
  intros. pose proof (Rmult_le_compat _ _ _ _ Z Z Below Below). lra.
Qed.

(** For x in millionths. *)
Lemma exp_at_least (n : Z) x t : x = IZR n / 1000000 -> (0 <=? whole + 1000 * n)%Z = true ->
  forall z, squared 16 (whole + 1000 * n) = z -> t * IZR whole <= IZR z -> t <= exp x.
Proof.
  intros -> Positive%Z.leb_le z <-. pose proof (exp_ineq1_le (IZR n / 65536000000)).
  pose proof (squared_below 16 _ (IZR n / 65536000000) Positive) as Below.
  replace (2 ^ 16 * _) with (IZR n / 1000000) in Below by lra. rewrite plus_IZR, mult_IZR in Below.
  revert Below. generalize (squared 16 (whole + 1000 * n)). unfold whole. intros. lra.
Qed.

Ltac exp_by n :=
  eapply (exp_at_least n); [lra | reflexivity | vm_compute; reflexivity | unfold whole; lra].

Lemma ln_values : 0.1104 <= ln 1.1168 /\ -0.4566 <= ln 0.6335 /\ -0.2715 <= ln 0.7623 /\ ln 0.7 <= -0.3566.
Proof.
  repeat split; [apply below_ln .. | apply above_ln]; try lra;
    [exp_by (-110400)%Z | exp_by 456600%Z | exp_by 271500%Z | exp_by (-356600)%Z].
Qed.

(** 1.582 is just above e/(e - 1). *)
Lemma ln_old_factor : 0.9999 <= ln 1.582 - ln 0.582 <= 1.
Proof.
  replace (ln 1.582 - ln 0.582) with (ln (1.582 * / 0.582)) by (rewrite ln_mult, ln_Rinv; lra).
  split; [apply below_ln | apply above_ln]; try lra; [exp_by (-999900)%Z | exp_by 1000000%Z].
Qed.

Lemma exp_at_most x t : 0 < t -> / t <= exp (- x) -> exp x <= t.
Proof. intros T Below%(below_ln x t T)%exp_rises. now rewrite exp_ln in Below. Qed.

Lemma e_at_most : exp 1 <= 2.72.
Proof. apply exp_at_most; [lra | exp_by (-1000000)%Z]. Qed.

Lemma growth_at_most : exp 6.33 <= 600.
Proof. apply exp_at_most; [lra | exp_by (-6330000)%Z]. Qed.
