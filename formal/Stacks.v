(** A queue that sends last in, first out. Its sizes q alone say when each sent packet came. *)
From LQD Require Export Spans.

Section Stack.
Variable q : nat -> nat.

Fixpoint above_since (height v : nat) : nat :=
  match v with 0 => 0 | S u => if height <? q u then above_since height u else v end.

(** The slot in which the packet came that is sent in slot v. *)
Definition came (v : nat) := above_since (q v) v.

Lemma came_spec v u : u <= v -> came v <= u <-> forall x, u <= x < v -> q v < q x.
Proof.
  unfold came. generalize (q v). intros h. induction v as [|v IH]; intros U; cbn [above_since].
  - split; lia.
  - assert (Top : above_since h v <= v) by (clear; induction v; cbn [above_since]; compare_all).
    destruct (Nat.eq_dec u (S v)); [split; intros; compare_all|]. specialize (IH ltac:(lia)).
    destruct (Nat.ltb_spec h (q v)).
    + rewrite IH. split; intros All x ?; destruct (Nat.eq_dec x v); subst; auto; apply All; lia.
    + split; [lia|]. intros All. specialize (All v). lia.
Qed.

Lemma came_before v : came v <= v.
Proof. apply came_spec; lia. Qed.

Lemma came_late v u : u < came v -> exists x, u <= x < v /\ q x <= q v.
Proof.
  intros Late. pose proof (came_before v).
  destruct (first_with (fun x => q x <= q v) u v) as (x & ? & Found & Before); [lia ..|].
  destruct (Nat.eq_dec x v); [subst x | exists x; lia].
  enough (came v <= u) by lia. apply came_spec; [lia|]. intros x X%Before. lia.
Qed.

Lemma came_after v u : came v = S u -> q u <= q v.
Proof.
  intros Came. destruct (came_late v u) as (x & ? & ?); [lia|]. pose proof (came_before v).
  destruct (Nat.eq_dec x u); [now subst|]. pose proof (proj1 (came_spec v (S u) ltac:(lia)) ltac:(lia) x). lia.
Qed.

Local Open Scope R_scope.

(** The packets that are there in slot u are sent from different heights. *)
Lemma few_are_there u e : (u <= e)%nat -> forall h,
  span u e (fun w => ind (h <? q w) * ind (came w <=? u)) <= INR (q u - h).
Proof.
  induction 1 as [|e U IH]; intros h; [rewrite span_none; apply pos_INR|]. rewrite span_last.
  pose proof (IH h). destruct (Nat.ltb_spec h (q e)), (Nat.leb_spec (came e) u) as [There|];
    cbn [ind]; try lra.
  pose proof (proj1 (came_spec e u U) There) as Above.
  rewrite (span_ext _ _ _ (fun w => ind (q e <? q w) * ind (came w <=? u))); auto.
  - assert (Fewer : (S (q u - q e) <= q u - h)%nat).
    { specialize (Above u). destruct (Nat.eq_dec u e); [subst|]; lia. }
    apply le_INR in Fewer. rewrite S_INR in Fewer. specialize (IH (q e)). lra.
  - intros w W%Above. compare_all; lra.
Qed.

(** Unless packets are pushed out, one is sent from each height that the queue falls through. *)
Lemma all_are_sent u e : (u <= e)%nat -> (forall v, (u <= v)%nat -> (S v < e)%nat -> (q v <= S (q (S v)))%nat) ->
  forall x, (u <= x < e)%nat -> INR (q u) + 1 <= span u e (fun w => ind (came w <=? u)) + INR (q x).
Proof.
  induction 1 as [|e U IH]; intros Kept x X; [lia|]. specialize (IH ltac:(auto)).
  rewrite span_last. pose proof (ind_range (came e <=? u)).
  destruct (Nat.eq_dec x e) as [->|]; [|specialize (IH x ltac:(lia)); lra].
  destruct (Nat.leb_spec (came e) u) as [|(y & Y%IH & Lower%le_INR)%came_late]; cbn [ind]; [|lra].
  destruct (Nat.eq_dec u e) as [->|]; [rewrite span_none; lra|]. destruct e; [lia|].
  specialize (IH e ltac:(lia)). pose proof (le_INR _ _ (Kept e ltac:(lia) ltac:(lia))) as Step.
  rewrite S_INR in Step. lra.
Qed.

(** Prices, added up by packet or by slot. *)
Lemma by_packet_or_slot a b (k price : nat -> R) : (a <= b)%nat ->
  span a b (fun w => k w * span (max a (came w)) (S w) price) =
  span a b (fun u => price u * span u b (fun w => k w * ind (came w <=? u))).
Proof.
  induction 1 as [|b A IH]; [now rewrite !span_none|]. pose proof (came_before b).
  rewrite (span_ext a (S b) (fun u => price u * _)
    (fun u => price u * span u b (fun w => k w * ind (came w <=? u)) +
              k b * (ind (came b <=? u) * price u))) by (auto; intros; rewrite span_last; lra).
  rewrite span_plus, span_scale, (span_last a b), (span_last a b), span_none, IH.
  rewrite (span_within (S b) (max a _)), (span_within (S b) a (S b)) by lia.
  rewrite Rmult_0_r, Rplus_0_r. do 2 f_equal. apply rsum_ext. intros. compare_all; lra.
Qed.

Lemma packets_pay_at_most n price : (forall u, 0 <= price u) ->
  rsum n (fun w => ind (0 <? q w) * span (came w) (S w) price) <= rsum n (fun u => price u * INR (q u)).
Proof.
  intros Price. rewrite !span_from_zero, (by_packet_or_slot 0 n) by lia. apply span_le; [lia|].
  intros u U. apply Rmult_le_compat_l; [auto|]. rewrite <- (Nat.sub_0_r (q u)).
  apply few_are_there. lia.
Qed.

(** From slot a on nothing is pushed out, and the last packet is sent in slot b - 1. *)
Definition drains (a b : nat) :=
  (q (b - 1) <= 1)%nat /\ forall v, (a <= v)%nat -> (S v < b)%nat -> (q v <= S (q (S v)))%nat.

Lemma drained_packets a b u : drains a b -> (a <= u < b)%nat ->
  INR (q u) <= span u b (fun w => ind (came w <=? u)).
Proof.
  intros [Last%le_INR Kept] U. simpl in Last.
  pose proof (all_are_sent u b ltac:(lia) ltac:(intros; apply Kept; lia) (b - 1) ltac:(lia)). lra.
Qed.

Lemma packets_are_credited a b F : (a <= b)%nat -> drains a b -> rising F ->
  span a b (fun u => (F (S u) - F u) * INR (q u)) <=
  span a b (fun w => F (S w) - F (max a (came w))).
Proof.
  intros A Drains Rising.
  rewrite (span_ext a b (fun w => F (S w) - _)
    (fun w => 1 * span (max a (came w)) (S w) (fun u => F (S u) - F u)))
    by (auto; intros; rewrite span_telescope; lra).
  rewrite by_packet_or_slot by auto. apply span_le; [auto|]. intros u U.
  apply Rmult_le_compat_l; [specialize (Rising u (S u) ltac:(lia)); lra|].
  rewrite span_scale, Rmult_1_l. now apply (drained_packets a).
Qed.
End Stack.
