(** The prices of docs/mathematics/upper-bound.md exist, and satisfy its two facts.

    Slots run from 0 to H - 1. The manual's S(t, v) is [paid y t d] for the d = v - t + 1 slots. *)
From LQD Require Export Shapes.
Local Open Scope R_scope.

Fixpoint paid (y : nat -> R) (t d : nat) : R :=
  match d with O => 0 | S k => y t + paid y (S t) k end.

Lemma paid_ext y z d : forall t, (forall s, (t <= s)%nat -> y s = z s) -> paid y t d = paid z t d.
Proof. induction d; simpl; intros t Same; [auto|]. rewrite Same, IHd; auto with arith. Qed.

Section Horizon.
Variables (H : nat) (level : nat -> nat).

Definition Phi y t := rsum (H - t) (fun d => phi (paid y t (S d))).

Definition priced y t :=
  0 <= y t <= 1 /\ Phi y t <= INR (level t) /\ (0 < y t -> Phi y t = INR (level t)).

Lemma one_price n (later : nat -> R) (l : R) : 0 <= l -> (forall d, 0 <= later d) ->
  let f := fun x => rsum n (fun d => phi (x + later d)) in
  exists x, 0 <= x <= 1 /\ f x <= l /\ (0 < x -> f x = l).
Proof.
  intros L Later f. destruct (Rle_dec (f 0) l); [exists 0; lra|].
  assert (One : f 1 = 0).
  { unfold f. rewrite (rsum_ext _ _ (fun _ => 0)), rsum_const; [lra|].
    intros d _. apply phi_vanishes. specialize (Later d). lra. }
  assert (C : continuity f).
  { unfold f. clear. induction n; simpl; [reg | apply continuity_plus; auto using phi_continuous]. }
  destruct (IVT_cor (fun x => f x - l) 0 1) as (x & ? & ?); [reg | lra | nra | exists x; lra].
Qed.

Lemma paid_nonneg y d : (forall t, 0 <= y t) -> forall t, 0 <= paid y t d.
Proof. intros Y. induction d; simpl; intros; [lra | apply Rplus_le_le_0_compat; auto]. Qed.

Lemma prices_exist : exists y, forall t, priced y t.
Proof.
  enough (Back : forall n, exists y, (forall t, 0 <= y t) /\ forall t,
    (H - n <= t)%nat -> priced y t).
  { destruct (Back H) as (y & _ & P). exists y. intros. apply P. lia. }
  induction n as [|n (y & Y & P)].
  - exists (fun _ => 0). split; [intros; lra|]. intros t ?. unfold priced, Phi.
    replace (H - t)%nat with O by lia. simpl. pose proof (pos_INR (level t)). lra.
  - set (s := (H - S n)%nat).
    destruct (one_price (H - s) (paid y (S s)) _ (pos_INR (level s))) as (x & X);
      [intros; now apply paid_nonneg|].
    set (z := fun t => if t =? s then x else y t).
    assert (Now : z s = x) by (unfold z; now rewrite Nat.eqb_refl).
    assert (Later : forall t, (s < t)%nat -> z t = y t).
    { intros t ?. unfold z. destruct (Nat.eqb_spec t s); [lia | auto]. }
    exists z. split; [intros t; unfold z; destruct (t =? s); [lra | auto]|].
    intros t ?. unfold priced, Phi. destruct (Nat.eq_dec t s) as [->|].
    + rewrite Now, (rsum_ext _ _ (fun d => phi (x + paid y (S s) d))); [exact X|].
      intros. simpl. now rewrite Now, (paid_ext z y).
    + rewrite Later, (rsum_ext _ _ (fun d => phi (paid y t (S d)))); [apply P; lia | | lia].
      intros. f_equal. apply paid_ext. intros. apply Later. lia.
Qed.

Variable y : nat -> R.
Hypothesis Priced : forall t, priced y t.

Lemma price_range t : 0 <= y t <= 1.
Proof. apply Priced. Qed.

Lemma paid_rises d e t : (d <= e)%nat -> paid y t d <= paid y t e.
Proof.
  revert e t. induction d; intros; [apply paid_nonneg, price_range|].
  destruct e; [lia|]. simpl. apply Rplus_le_compat_l, IHd. lia.
Qed.

Lemma paid_positive t d : 0 <= paid y t d.
Proof. apply (paid_rises 0). lia. Qed.

(** A level above H stands for a slot that does not overflow. *)
Lemma price_needs_level t : 0 < y t -> (level t <= H)%nat.
Proof.
  intros Y. apply INR_le. destruct (Priced t) as (_ & _ & <-); [|exact Y].
  eapply Rle_trans; [apply rsum_at_most; intros; apply phi_at_most_one, paid_positive|].
  rewrite Rmult_1_r. apply le_INR. lia.
Qed.

Definition W t := rsum (H - t) (fun d => w (paid y t (S d))).

Lemma W_nonneg t : 0 <= W t.
Proof. apply rsum_nonneg. intros. apply w_nonneg. Qed.

Lemma fact_1 t z : 0 <= z <= y t ->
  W t + z * INR (level t) <= rsum (H - t) (fun d => w (paid y t (S d) - z)).
Proof.
  intros Z. replace (z * INR (level t)) with (z * Phi y t).
  - unfold W, Phi. rewrite <- rsum_scale, <- rsum_plus. apply rsum_le. intros d _.
    pose proof (tangent (paid y t (S d) - z) (paid y t (S d))). lra.
  - destruct (Priced t) as (_ & _ & Tight). destruct (Req_dec z 0) as [->|]; [|rewrite Tight]; lra.
Qed.

Lemma fact_1_whole_price t : (t < H)%nat -> W t + y t * INR (level t) <= r + W (S t).
Proof.
  intros. pose proof (price_range t). eapply Rle_trans; [apply fact_1; lra|].
  replace (H - t)%nat with (S (H - S t)) by lia. rewrite rsum_first. apply Rplus_le_compat.
  - apply w_at_most_r. simpl. lra.
  - right. apply rsum_ext. intros. f_equal. simpl. lra.
Qed.

(** What OPT's packet is worth if it leaves after d slots. *)
Definition worth t d := Rmax (1 - paid y t d) 0.

Lemma fact_2 t q n : (level t <= q)%nat -> (q + n <= H - t)%nat ->
  W t + rsum n (fun k => worth t (S (q + k))) <= r * INR q.
Proof.
  intros Long Within. set (m := (H - t - q)%nat). set (sigma := Rmin (paid y t q) 1).
  pose proof (rsum_longer n m (fun k => worth t (S (q + k))) ltac:(lia) (fun _ => Rmax_r _ _)).
  destruct (Priced t) as (_ & Tight & _). apply le_INR in Long. unfold W, Phi in *.
  replace (H - t)%nat with (q + m)%nat in * by lia. rewrite rsum_split in *.
  assert (Early : rsum q (fun d => w (paid y t (S d))) <=
                  rsum q (fun d => r - (rho - sigma) + (rho - sigma) * phi (paid y t (S d)))).
  { apply rsum_le. intros d D. pose proof (Rle_min_compat_r _ _ 1 (paid_rises (S d) q t D)).
    pose proof (phi_at_most_one _ (paid_positive t (S d))). unfold w, sigma. nra. }
  assert (Late : rsum m (fun k => w (paid y t (S (q + k))) + worth t (S (q + k))) <=
                 rsum m (fun k => (rho - sigma) * phi (paid y t (S (q + k))))).
  { apply rsum_le. intros k _. set (s := paid y t (S (q + k))).
    assert (sigma <= Rmin s 1) by (apply Rle_min_compat_r, paid_rises; lia).
    replace (worth t (S (q + k))) with (1 - Rmin s 1)
      by (unfold worth, Rmax, Rmin; fold s; do 2 destruct Rle_dec; lra).
    pose proof (phi_nonneg s). unfold w, r. nra. }
  rewrite rsum_plus, rsum_scale in Early, Late. rewrite rsum_const in Early.
  assert (sigma <= 1) by apply Rmin_r. pose proof r_positive. pose proof rho_is. nra.
Qed.
End Horizon.
