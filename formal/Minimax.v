(** If each weighting of finitely many convex functions is at most 0 somewhere, then somewhere
    all are nearly at most 0. The proof always moves towards the answer to the present excesses. *)
From LQD Require Export Spans.
Local Open Scope R_scope.

Section Minimax.
Context {X : Type} (good : X -> Prop) (rows columns : nat) (f : X -> nat -> nat -> R) (size : R).

Definition total (g : nat -> nat -> R) := rsum rows (fun j => rsum columns (g j)).

Hypothesis Bounded : forall x j s, good x -> - size <= f x j s <= size.
Hypothesis Convex : forall x y t, good x -> good y -> 0 <= t <= 1 ->
  exists z, good z /\ forall j s, f z j s <= (1 - t) * f x j s + t * f y j s.
Hypothesis Answered : forall w, (forall j s, 0 <= w j s) ->
  exists y, good y /\ total (fun j s => w j s * f y j s) <= 0.

Lemma few_excesses k : exists x, good x /\
  total (fun j s => Rmax 0 (INR k * f x j s) ^ 2) <= INR k * total (fun _ _ => size ^ 2).
Proof.
  induction k as [|k (x & Good & IH)].
  - destruct (Answered (fun _ _ => 0)) as (x & Good & _); [intros; lra|]. exists x. split; [auto|].
    right. rewrite Rmult_0_l. do 2 (apply rsum_zero; intros). simpl. extremes; nra.
  - destruct (Answered (fun j s => Rmax 0 (INR k * f x j s))) as (y & Also & Answer); [intros; apply Rmax_l|].
    pose proof (pos_INR k). rewrite S_INR. set (t := / (INR k + 1)).
    assert (Is : t * (INR k + 1) = 1) by (unfold t; field; lra).
    destruct (Convex x y t Good Also) as (z & Mixed & Below); [nra|]. exists z. split; [auto|].
    apply Rle_trans with (total (fun j s => Rmax 0 (INR k * f x j s) ^ 2) +
      2 * total (fun j s => Rmax 0 (INR k * f x j s) * f y j s) + total (fun _ _ => size ^ 2)); [|lra].
    unfold total. do 2 (rewrite <- rsum_scale, <- !rsum_plus; apply rsum_le; intros ? _).
    specialize (Below i i0). specialize (Bounded y i i0 Also).
    assert (Sum : (INR k + 1) * f z i i0 <= INR k * f x i i0 + f y i i0).
    { apply (Rmult_le_compat_l (INR k + 1)) in Below; [|lra]. eapply Rle_trans; [exact Below|].
      right. unfold t. field. lra. }
    revert Sum Bounded. generalize ((INR k + 1) * f z i i0), (INR k * f x i i0), (f y i i0). clear.
    intros c a b ? ?. assert (b ^ 2 <= size ^ 2) by nra. pose proof (pow2_ge_0 (a + b)). extremes; nra.
Qed.

Lemma nearly_all_at_once e : 0 < e ->
  exists x, good x /\ forall j s, (j < rows)%nat -> (s < columns)%nat -> f x j s <= e.
Proof.
  intros E. set (C := total (fun _ _ => size ^ 2)). destruct (INR_archimed (e ^ 2) (Rabs C) ltac:(nra)) as [k Many].
  destruct (few_excesses k) as (x & Good & Few). fold C in Few. exists x. split; [auto|]. intros j s J S.
  assert (One : Rmax 0 (INR k * f x j s) ^ 2 <= INR k * C).
  { eapply Rle_trans; [|exact Few]. eapply Rle_trans; [|apply (rsum_term rows _ j J)].
    - apply (rsum_term columns (fun s => Rmax 0 (INR k * f x j s) ^ 2) s S). intros. apply pow2_ge_0.
    - intros. apply rsum_nonneg. intros. apply pow2_ge_0. }
  pose proof (Rle_abs C). pose proof (Rabs_pos C). assert (0 < INR k) by nra.
  apply Rnot_lt_le. intros Large. rewrite Rmax_right in One by nra.
  assert (e ^ 2 < f x j s ^ 2) by nra. assert (C < INR k * f x j s ^ 2) by nra. nra.
Qed.
End Minimax.
