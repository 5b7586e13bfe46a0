(** The inequalities of Lemma 6 in docs/mathematics/constant-buffer.md, and the rows that follow
    from them. The axis has 32 cells to a unit, and M points to a cell. *)
Require Import Classical_Prop.
From LQD Require Export Spans.
Local Open Scope R_scope.

Definition window (M : nat) (Lambda : nat -> R) (u : nat) :=
  span (S u) (S u + 32 * M) Lambda / (32 * INR M).

Record solves (M : nat) (Lambda V : nat -> R) := {
  Lambda_positive : 0 < Lambda O;
  Lambda_rising : rising Lambda;
  Lambda_growth : Lambda (81 * M)%nat <= 600 * Lambda O;
  V_range : forall u, 0 <= V u <= 0.15;
  V_start : V O = 0;
  windows_cover : forall u u', (u <= u')%nat -> V u < 0.15 ->
    Lambda u' * (1.56 - (INR u' - INR u) / (32 * INR M) + V u' - V u) <= window M Lambda u }.

Lemma window_between M Lambda u : (0 < M)%nat -> rising Lambda ->
  Lambda u <= window M Lambda u <= Lambda (u + 32 * M)%nat.
Proof.
  intros Many%lt_0_INR Up.
  assert (Flat : forall x, x = span (S u) (S u + 32 * M) (fun _ => x) / (32 * INR M)).
  { intros. rewrite span_const, plus_INR, mult_INR, (INR_IZR_INZ 32). simpl Z.of_nat. field. lra. }
  rewrite (Flat (Lambda u)), (Flat (Lambda (u + _)%nat)).
  split; (apply Rmult_le_compat_r; [left; apply Rinv_0_lt_compat; lra | apply span_le; intros; [|apply Up]; lia]).
Qed.

Lemma scaled_solution M Lambda V : (0 < M)%nat -> solves M Lambda V ->
  exists Scaled, solves M Scaled V /\ window M Scaled 0 = 1.
Proof.
  intros Many [Positive Up Growth Range Start Cover]. pose proof (window_between M Lambda 0 Many Up).
  pose proof (Rinv_0_lt_compat (window M Lambda 0) ltac:(lra)). set (x := / window M Lambda 0) in *.
  assert (Scale : forall u, window M (fun u => x * Lambda u) u = x * window M Lambda u).
  { intros. unfold window. rewrite span_scale. lra. }
  exists (fun u => x * Lambda u). split; [split; auto; try nra|].
  - intros a b ?%Up. nra.
  - intros u u' U Low. rewrite Scale, Rmult_assoc. apply Rmult_le_compat_l; [lra | auto].
  - rewrite Scale. unfold x. field. lra.
Qed.

Class solution := {
  M : nat;
  Lambda : nat -> R;
  V : nat -> R;
  many_points : (50 <= M)%nat;
  it_solves : solves M Lambda V;
  first_window : window M Lambda 0 = 1 }.

Section Rows.
Context `{solution}.
Notation K := (window M Lambda).

Lemma M_large : 50 <= INR M.
Proof. pose proof (le_INR _ _ many_points) as Many. now rewrite (INR_IZR_INZ 50) in Many. Qed.

Let Large := M_large.
Let Up := Lambda_rising _ _ _ it_solves.
Let Range := V_range _ _ _ it_solves.
Let Many := many_points.

Lemma Lambda_nonneg u : 0 <= Lambda u.
Proof. pose proof (Up 0 u ltac:(lia))%nat. pose proof (Lambda_positive _ _ _ it_solves). lra. Qed.

(** The mean over a cell's points, and how far into the cell point r lies. *)
Definition mean (f : nat -> R) := / INR M * rsum M f.
Definition depth (r : nat) := INR (S r) / INR M.

Lemma mean_plus f g : mean (fun r => f r + g r) = mean f + mean g.
Proof. unfold mean. rewrite rsum_plus. lra. Qed.

Lemma mean_scale x f : mean (fun r => x * f r) = x * mean f.
Proof. unfold mean. rewrite rsum_scale. lra. Qed.

Lemma mean_const x : mean (fun _ => x) = x.
Proof. unfold mean. rewrite rsum_const. field. lra. Qed.

Lemma mean_le f g : (forall r, (r < M)%nat -> f r <= g r) -> mean f <= mean g.
Proof. intros. apply Rmult_le_compat_l; [left; apply Rinv_0_lt_compat; lra | now apply rsum_le]. Qed.

Lemma mean_at_most f x : (forall r, (r < M)%nat -> f r <= x) -> mean f <= x.
Proof. intros Each%mean_le. now rewrite mean_const in Each. Qed.

Lemma mean_at_least f x : (forall r, (r < M)%nat -> x <= f r) -> x <= mean f.
Proof. intros Each%mean_le. now rewrite mean_const in Each. Qed.

Lemma depth_range r : (r < M)%nat -> 0 <= depth r <= 1.
Proof.
  intros R%le_INR. pose proof (pos_INR (S r)). assert (depth r * INR M = INR (S r)) by (unfold depth; field; lra). nra.
Qed.

Lemma mean_below_line f a b : 0 <= b -> (forall r, (r < M)%nat -> f r <= a + b * depth r) -> mean f <= a + b * 0.51.
Proof.
  intros B Line%mean_le. rewrite mean_plus, mean_scale, mean_const in Line.
  enough (mean depth <= 0.51) by nra.
  assert (Sum : forall n, rsum n depth = INR n * (INR n + 1) / 2 / INR M).
  { induction n as [|n IH]; [simpl; lra|]. cbn [rsum]. rewrite IH. unfold depth. rewrite S_INR. field. lra. }
  assert (mean depth * INR M = (INR M + 1) / 2) by (unfold mean; rewrite Sum; field; lra). nra.
Qed.

Definition l (j : nat) := mean (fun r => Lambda (j * M + S r)).
Definition v (j : nat) := mean (fun r => V (j * M + S r)).
Definition kappa (i : nat) := K (i * M).

Lemma l_below j u : (S j * M <= u)%nat -> l j <= Lambda u.
Proof. intros. apply mean_at_most. intros. apply Up. lia. Qed.

Lemma l_above j u : (u <= S (j * M))%nat -> Lambda u <= l j.
Proof. intros. apply mean_at_least. intros. apply Up. lia. Qed.

Lemma l_rises j k : (j <= k)%nat -> l j <= l k.
Proof. intros. apply mean_le. intros. apply Up. nia. Qed.

Lemma l_nonneg j : 0 <= l j.
Proof. apply mean_at_least. intros. apply Lambda_nonneg. Qed.

Lemma v_range j : 0 <= v j <= 0.15.
Proof. split; [apply mean_at_least | apply mean_at_most]; intros; apply Range. Qed.

Lemma Lambda_at_most u : (u <= 81 * M)%nat -> Lambda u <= 600.
Proof.
  intros U%Up. pose proof (Lambda_growth _ _ _ it_solves). pose proof first_window.
  pose proof (window_between M Lambda 0 ltac:(lia) Up). lra.
Qed.

(** The sum of Lambda up to the point u, in units of a cell's points. *)
Definition area (u : nat) := rsum (S u) Lambda / INR M.

Lemma K_area u : K u = (area (u + 32 * M) - area u) / 32.
Proof. unfold window, area, span. rewrite Nat.add_succ_l. field. lra. Qed.

Lemma area_part a n : area (a + n) - area a = / INR M * rsum n (fun r => Lambda (a + S r)).
Proof.
  unfold area. rewrite <- Nat.add_succ_l, rsum_split.
  rewrite (rsum_ext n _ (fun r => Lambda (a + S r))) by (intros; f_equal; lia). lra.
Qed.

Lemma area_cell j : area (S j * M) - area (j * M) = l j.
Proof. replace (S j * M)%nat with (j * M + M)%nat by lia. apply area_part. Qed.

Lemma K_step u : K (S u) - K u = (Lambda (S u + 32 * M) - Lambda (S u)) / (32 * INR M).
Proof. rewrite !K_area. unfold area. rewrite Nat.add_succ_l. cbn [rsum]. field. lra. Qed.

Lemma K_rising : rising K.
Proof.
  apply rising_by_steps. intros u. pose proof (K_step u). pose proof (Up (S u) (S u + 32 * M) ltac:(lia))%nat.
  assert (0 < / (32 * INR M)) by (apply Rinv_0_lt_compat; lra). nra.
Qed.

Lemma row_1_first : kappa 0 = rsum 32 l / 32.
Proof.
  unfold kappa. rewrite K_area, <- (rsum_ext _ _ _ (fun j _ => area_cell j)).
  now rewrite (rsum_telescope 32 (fun j => area (j * M))).
Qed.

Lemma row_1 i : kappa (S i) - kappa i = (l (i + 32) - l i) / 32.
Proof. unfold kappa. rewrite !K_area, <- !area_cell, <- !Nat.mul_add_distr_r, Nat.add_succ_l. lra. Qed.

Lemma row_2 j w : w = 1.56 - INR j / 32 -> 1 / 32 < w ->
  l j + / (w * (w + 0.15)) * v j <= 0.49 / w + 0.51 / (w - 1 / 32).
Proof.
  intros Is W. unfold l, v. rewrite <- mean_scale, <- mean_plus.
  pose proof (Rinv_le_contravar (w - 1 / 32) w ltac:(lra) ltac:(lra)).
  eapply Rle_trans; [apply (mean_below_line _ (/ w) (/ (w - 1 / 32) - / w)) | lra]; [lra|].
  intros r Depth%depth_range. pose proof (V_start _ _ _ it_solves) as Start.
  pose proof (windows_cover _ _ _ it_solves 0 (j * M + S r) ltac:(lia) ltac:(lra)) as Cover.
  set (t := w - depth r / 32). rewrite first_window, Start in Cover.
  replace (1.56 - _) with t in Cover by (unfold t, depth; rewrite Is, plus_INR, mult_INR; simpl (INR 0); field; lra).
  specialize (Range (j * M + S r)%nat). set (x := V _) in *. assert (0 < t <= w) by (unfold t; lra).
  assert (Lambda (j * M + S r) <= / t - / (t * (t + x)) * x).
  { apply (Rmult_le_reg_r (t + x)); [lra|]. replace ((/ t - _) * _) with 1 by (field; lra). lra. }
  assert (/ (w * (w + 0.15)) <= / (t * (t + x))) by (apply Rinv_le_contravar; nra).
  enough (/ t <= / w + (/ (w - 1 / 32) - / w) * depth r) by nra.
  replace (/ w + _) with (/ t + depth r * (1 - depth r) / 1024 * / (t * (w * (w - 1 / 32))))
    by (unfold t in *; field; lra).
  assert (0 < / (t * (w * (w - 1 / 32)))) by (apply Rinv_0_lt_compat; repeat apply Rmult_lt_0_compat; lra).
  assert (0 <= depth r * (1 - depth r)) by nra. nra.
Qed.

Lemma K_in_cell i r : (r < M)%nat ->
  K (i * M + S r) <= kappa i + (l (S i) - l i) / 32 + (l (i + 32) - l (S i)) / 32 * depth r.
Proof.
  intros R. assert (Rest : forall j, let u := (j * M + S r)%nat in
    (1 - depth r) * Lambda u <= area (S j * M) - area u <= (1 - depth r) * l (S j)).
  { intros j u. replace (S j * M)%nat with (u + (M - S r))%nat by lia. rewrite area_part.
    replace (1 - depth r) with (/ INR M * INR (M - S r)) by (rewrite minus_INR by lia; unfold depth; field; lra).
    rewrite !Rmult_assoc. assert (0 < / INR M) by (apply Rinv_0_lt_compat; lra).
    split; (apply Rmult_le_compat_l; [lra|]); [apply rsum_at_least | apply rsum_at_most]; intros;
      [apply Up | apply l_above]; lia. }
  destruct (Rest i) as [_ Near]. destruct (Rest (i + 32)%nat) as [Far _].
  assert (Part : area ((i + 32) * M + S r) - area ((i + 32) * M) <= depth r * Lambda ((i + 32) * M + S r)).
  { rewrite area_part. unfold depth, Rdiv. rewrite (Rmult_comm (INR (S r))), Rmult_assoc.
    apply Rmult_le_compat_l; [left; apply Rinv_0_lt_compat; lra|]. apply rsum_at_most. intros. apply Up. lia. }
  pose proof (area_cell i). pose proof (area_cell (i + 32)). pose proof (depth_range r R).
  unfold kappa. rewrite !K_area, <- Nat.mul_add_distr_r.
  replace (i * M + S r + 32 * M)%nat with ((i + 32) * M + S r)%nat by lia.
  apply (Rmult_le_compat_l (depth r)) in Far; [|lra]. apply (Rmult_le_compat_l (1 - depth r)) in Part; [|lra]. nra.
Qed.

(** V is below eta somewhere between the starts of these two cells. *)
Definition dips (first i : nat) := exists u, (first * M <= u <= i * M)%nat /\ V u < 0.15.

Lemma low_means_dip first stop : (first <= stop)%nat -> span first stop v < (INR stop - INR first) * 0.15 ->
  dips first stop.
Proof.
  intros Order Low. apply NNPP. intros None. rewrite <- span_const in Low. apply (Rlt_not_le _ _ Low).
  apply span_le; [auto|]. intros j J. apply mean_at_least. intros r R. apply Rnot_lt_le. intros Dip.
  apply None. exists (j * M + S r)%nat. split; [nia | auto].
Qed.

Lemma since_the_dip first i top (g : nat -> R) a b : (forall j, 0 <= g j) ->
  (forall j, (first <= j <= i)%nat -> top - l (j + 31) + l (S j) <= g j) ->
  (first * M <= a <= b)%nat -> (b <= S i * M)%nat ->
  K a - K b + top * ((INR b - INR a) / (32 * INR M)) <= span first (S i) g / 32.
Proof.
  intros G Cells A B. set (each := fun x => g (x / M)%nat).
  assert (Whole : forall n, rsum (n * M) each = INR M * rsum n g).
  { intros. rewrite rsum_blocks, <- rsum_scale. apply rsum_ext. intros j _. rewrite <- rsum_const.
    apply rsum_ext. intros r R. unfold each. f_equal. rewrite Nat.div_add_l, Nat.div_small; lia. }
  set (F := fun x => top * INR x - 32 * INR M * K x).
  assert (Steps : F b - F a <= span a b each).
  { apply span_above; [lia|]. intros x X. pose proof (Nat.div_mod x M). pose proof (Nat.mod_upper_bound x M).
    unfold each. set (j := (x / M)%nat) in *. specialize (Cells j ltac:(nia)).
    pose proof (l_below (j + 31) (S x + 32 * M) ltac:(lia)). pose proof (l_above (S j) (S x) ltac:(lia)).
    assert (32 * INR M * (K (S x) - K x) = Lambda (S x + 32 * M) - Lambda (S x)) by (rewrite K_step; field; lra).
    unfold F. rewrite S_INR. lra. }
  pose proof (rsum_longer (first * M) a each ltac:(lia) (fun _ => G _)) as Before.
  pose proof (rsum_longer b (S i * M) each B (fun _ => G _)) as After. rewrite Whole in Before, After.
  apply (Rmult_le_reg_l (32 * INR M)); [lra|]. replace (_ * (_ + _)) with (F b - F a) by (unfold F; field; lra).
  unfold span in *. lra.
Qed.

Lemma row_3 i j w top least G weight : (i < j)%nat -> w = 1.56 - (INR j - INR i) / 32 -> 0 < w ->
  l (S j) <= top -> least <= top -> (least <= l (j - 1) \/ least * (w + 0.15) <= kappa i) ->
  0 <= G -> (top * w - kappa i <= G \/ exists first g, dips first i /\ (forall x, 0 <= g x) /\
     (forall x, (first <= x <= i)%nat -> top - l (x + 31) + l (S x) <= g x) /\ span first (S i) g / 32 <= G) ->
  top + G / 0.15 <= weight ->
  w * l j + least * v j + - weight * v i <= kappa i + (0.51 * l (i + 32) - l i + 0.49 * l (S i)) / 32.
Proof.
  intros Order Is W Top Least Small Nonneg Excess Weight. unfold l at 1, v.
  rewrite <- !mean_scale, <- !mean_plus. pose proof (l_rises (S i) (i + 32) ltac:(lia)).
  eapply Rle_trans; [apply (mean_below_line _ (kappa i + (l (S i) - l i) / 32) ((l (i + 32) - l (S i)) / 32)) | lra];
    [lra|].
  intros r R. eapply Rle_trans; [|now apply K_in_cell].
  set (u := (i * M + S r)%nat). set (u' := (j * M + S r)%nat). assert (Later : (u <= u')%nat) by nia.
  assert (Apart : w = 1.56 - (INR u' - INR u) / (32 * INR M)).
  { unfold u, u'. rewrite Is, !plus_INR, !mult_INR. field. lra. }
  pose proof (Range u) as Here. pose proof (Range u') as There. pose proof (Lambda_nonneg u').
  pose proof (l_above (S j) u' ltac:(lia)). assert (kappa i <= K u) by (apply K_rising; lia).
  enough (exists X, Lambda u' <= X <= top /\ least <= X /\ X * (w + V u' - V u) <= K u + G / 0.15 * V u)
    as (X & ? & ? & ?) by nra.
  destruct (Rle_dec least (Lambda u')).
  2: { pose proof (l_below (j - 1) u' ltac:(nia)). exists least. repeat split; try lra. destruct Small; nra. }
  exists (Lambda u'). repeat split; try lra. destruct (Rlt_dec (V u) 0.15) as [Low|].
  { pose proof (windows_cover _ _ _ it_solves u u' Later Low) as Cover. rewrite <- Apart in Cover. nra. }
  replace (V u) with 0.15 by lra. destruct Excess as [|(first & g & (a & A & Low) & Gs & Cells & Sum)]; [nra|].
  pose proof (windows_cover _ _ _ it_solves a u' ltac:(lia) Low) as Cover.
  pose proof (since_the_dip first i top g a u Gs Cells ltac:(lia) ltac:(lia)).
  assert (0 <= (INR u - INR a) / (32 * INR M)).
  { pose proof (le_INR a u ltac:(lia)). assert (0 < / (32 * INR M)) by (apply Rinv_0_lt_compat; lra). nra. }
  set (d := (INR u - INR a) / _) in *. replace (1.56 - _) with (w - d) in Cover by (unfold d; lra). nra.
Qed.
End Rows.
