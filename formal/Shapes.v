(** The constant rho, and the functions phi and w of docs/mathematics/upper-bound.md. *)
From LQD Require Export Sums.
Local Open Scope R_scope.

Definition rho := exp 1 / (exp 1 - 1).
Definition r := rho - 1.
Definition phi (s : R) := 1 + ln (1 - Rmin s 1 / rho).
Definition w (s : R) := r + (rho - Rmin s 1) * (phi s - 1).

Lemma e_above_two : 2 < exp 1.
Proof. pose proof (exp_ineq1 1). lra. Qed.

Lemma r_positive : 0 < r.
Proof.
  pose proof e_above_two. replace r with (/ (exp 1 - 1)) by (unfold r, rho; field; lra).
  apply Rinv_0_lt_compat. lra.
Qed.

Lemma rho_is : rho = 1 + r.
Proof. unfold r. lra. Qed.

Lemma room_positive s : 0 < 1 - Rmin s 1 / rho.
Proof.
  pose proof r_positive. pose proof rho_is. pose proof (Rmin_r s 1).
  replace (1 - _) with ((rho - Rmin s 1) / rho) by (field; lra). apply Rdiv_lt_0_compat; lra.
Qed.

Lemma ln_below x : 0 < x -> ln x <= x - 1.
Proof. intros H. pose proof (exp_ineq1_le (ln x)) as E. rewrite exp_ln in E; lra. Qed.

(** This is what fixes rho. *)
Lemma phi_vanishes s : 1 <= s -> phi s = 0.
Proof.
  intros. unfold phi. rewrite Rmin_right by lra. pose proof e_above_two.
  replace (1 - 1 / rho) with (/ exp 1) by (unfold rho; field; lra).
  rewrite ln_Rinv, ln_exp; lra.
Qed.

Lemma w_vanishes s : 1 <= s -> w s = 0.
Proof. intros. unfold w, r. rewrite phi_vanishes, Rmin_right by lra. lra. Qed.

Lemma phi_slope a b : (rho - Rmin a 1) * (phi b - phi a) <= Rmin a 1 - Rmin b 1.
Proof.
  pose proof (room_positive a) as A. pose proof (room_positive b) as B.
  pose proof r_positive. pose proof rho_is. pose proof (Rmin_r a 1).
  pose proof (ln_below _ (Rdiv_lt_0_compat _ _ B A)) as L. unfold Rdiv at 1 in L.
  rewrite ln_mult, ln_Rinv in L by auto using Rinv_0_lt_compat.
  eapply Rle_trans; [apply Rmult_le_compat_l; [lra|]; eapply Rle_trans; [|exact L]|].
  - unfold phi. lra.
  - right. field. lra.
Qed.

Lemma phi_falls a b : a <= b -> phi b <= phi a.
Proof.
  intros H. pose proof (phi_slope a b). pose proof (Rle_min_compat_r _ _ 1 H).
  pose proof r_positive. pose proof rho_is. pose proof (Rmin_r a 1). nra.
Qed.

Lemma phi_nonneg s : 0 <= phi s.
Proof. rewrite <- (phi_vanishes (Rmax s 1)) by apply Rmax_r. apply phi_falls, Rmax_l. Qed.

Lemma phi_at_most_one s : 0 <= s -> phi s <= 1.
Proof.
  intros H. apply phi_falls in H. unfold phi at 2 in H. rewrite Rmin_left in H by lra.
  replace (1 - 0 / rho) with 1 in H by lra. rewrite ln_1 in H. lra.
Qed.

Lemma w_at_most_r s : 0 <= s -> w s <= r.
Proof.
  intros H. apply phi_at_most_one in H. unfold w.
  pose proof r_positive. pose proof rho_is. pose proof (Rmin_r s 1). nra.
Qed.

Lemma w_nonneg s : 0 <= w s.
Proof.
  pose proof (phi_slope s 1) as H. rewrite (phi_vanishes 1), (Rmin_left 1 1) in H by lra.
  unfold w, r. lra.
Qed.

Lemma tangent a b : a <= b -> w b + (b - a) * phi b <= w a.
Proof.
  intros. destruct (Rle_dec 1 b).
  - rewrite w_vanishes, phi_vanishes by auto. pose proof (w_nonneg a). lra.
  - pose proof (phi_slope a b) as Slope. unfold w. rewrite !Rmin_left in * by lra. lra.
Qed.

Lemma phi_continuous c : continuity (fun y => phi (y + c)).
Proof.
  intros y. apply continuity_pt_plus; [now apply continuity_pt_const|].
  apply (continuity_pt_comp (fun y => 1 - Rmin (y + c) 1 / rho) ln).
  - apply (continuity_pt_locally_ext (fun y => 1 - (y + c + 1 - Rabs (y + c - 1)) / 2 / rho) _ 1).
    + lra.
    + intros x _. do 2 f_equal. unfold Rmin, Rabs. destruct Rle_dec, Rcase_abs; lra.
    + reg.
  - apply derivable_continuous_pt. eexists. apply derivable_pt_lim_ln, room_positive.
Qed.
