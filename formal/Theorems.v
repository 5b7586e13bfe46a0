(** The claims of Statement.v, each with its proof from the other files. *)
From LQD Require Statement.
From LQD Require Import Lqd Upper Constant ProfilePolicy Guarantee.
From LQD Require Ports ConstantBuffer Replay Certificate.
Local Open Scope R_scope.

Theorem theorem_B : Statement.upper_bound.
Proof. exact opt_at_most_rho_lqd. Qed.

Theorem theorem_F : Statement.port_bound.
Proof. exact Ports.opt_at_most_rho_N. Qed.

Theorem theorem_G : Statement.constant_buffer_bound.
Proof. exact (ConstantBuffer.opt_at_most_1574 (Replay.no_solution _ Certificate.replayed)). Qed.

Theorem theorem_A_randomized : Statement.randomized_lower_bound.
Proof.
  intros c C. destruct a_hard_switch as [sw Hard]. exists sw. intros constant coins E policy Mean.
  apply (randomized_policies E Mean 1.54221141); [exact C | lra | exact Hard].
Qed.

Theorem theorem_A : Statement.lower_bound.
Proof.
  intros c C. destruct (theorem_A_randomized c C) as [sw Hard]. exists sw.
  intros constant policy Online. apply (Hard constant unit (fun f => f tt) (fun _ => policy)); auto.
  intros f g _ _. auto.
Qed.

Theorem theorem_E : Statement.guard_bound.
Proof. exact opt_at_most_the_guarantee. Qed.

Theorem theorem_C : Statement.profile_bound.
Proof.
  intros sw s theta K T input run other Suits Run.
  exact (theorem_E sw s theta K T input run other Suits (profile_is_guarded sw s input run Run)).
Qed.

Theorem profiles_exist : Statement.profiles_run.
Proof.
  intros sw s input Fits. pose proof (any_input_has_a_run sw s input) as [run Run].
  exists run. split; [exact Run | exact (profile_legal sw s input run Run Fits)].
Qed.

Theorem a_profile_is_suited : Statement.a_suited_profile.
Proof.
  split; [lia|]. split; [lra|]. intros k Port. rewrite Rmult_1_r, <- mult_INR. apply le_INR.
  destruct k as [|[|[|k]]]; [apply Nat.leb_le; reflexivity ..|simpl in Port; lia].
Qed.

Theorem lqd_exists : Statement.lqd_is_online.
Proof. intros sw. exists (lqd sw). auto using lqd_online, lqd_runs. Qed.

Theorem means_exist : Statement.lotteries_are_means.
Proof.
  intros n chance Positive Whole f g _ _. split.
  - rewrite <- rsum_plus. apply rsum_ext. intros. lra.
  - intros most Most. rewrite <- (Rmult_1_r most), <- Whole, <- rsum_scale.
    apply rsum_le. intros x _. specialize (Positive x). specialize (Most x). nra.
Qed.

Theorem all_claims : Statement.all_claims.
Proof.
  exact (conj theorem_B (conj theorem_F (conj theorem_G (conj theorem_A (conj theorem_A_randomized
    (conj theorem_C (conj theorem_E (conj lqd_exists (conj profiles_exist
    (conj a_profile_is_suited means_exist)))))))))).
Qed.
