(** An unlimited switch that is reset now and then (step 1), and the choice of resets (step 2). *)
From LQD Require Export Sums.

Definition bit (b : bool) := if b then 1 else 0.

(** The packets that port i sends before slot t. *)
Definition sent_by (run : table) (i t : nat) := sum t (fun v => min 1 (run v i)).

Section Unlimited.
Variables (reset : nat -> bool) (input : table).

Fixpoint unlimited (t i : nat) :=
  if reset t then 0 else match t with 0 => 0 | S before => unlimited before i - 1 end + input t i.

Lemma unlimited_step t i : unlimited t i = if reset t then 0 else offered input unlimited t i.
Proof. now destruct t. Qed.

Lemma opt_beside_resets sw other H : legal sw input other ->
  sum (ports sw) (fun i => sent_by other i H) <=
  buffer sw * sum H (fun t => bit (reset t)) + sum (ports sw) (fun i => sent_by unlimited i H).
Proof.
  intros Legal.
  assert (Queue : forall i, i < ports sw ->
    sent_by other i H + (held other H i - held unlimited H i) <=
    sum H (fun t => bit (reset t) * other t i) + sent_by unlimited i H).
  { intros i Port. unfold sent_by. induction H as [|t IH]; [simpl; lia|]. cbn [sum held].
    pose proof (proj1 (Legal t) i Port) as Offer. pose proof (unlimited_step t i) as Step.
    unfold offered in *. destruct (reset t); cbn [bit]; lia. }
  transitivity (sum (ports sw)
    (fun i => sum H (fun t => bit (reset t) * other t i) + sent_by unlimited i H)).
  - apply sum_le. intros i Port. specialize (Queue i Port). lia.
  - rewrite sum_plus, sum_swap, <- sum_scale. apply Nat.add_le_mono_r, sum_le. intros t _.
    rewrite sum_scale, Nat.mul_comm. apply Nat.mul_le_mono_r, Legal.
Qed.
End Unlimited.

Section Choice.
(** [before t] packets are sent before slot t. For each w below theta, every theta-th packet starts
    a new epoch. A sum over w is theta times a mean. *)
Variables (theta : nat) (before : nat -> nat).
Hypotheses (Theta : 0 < theta) (Rising : forall t h, before t <= before (t + h)).

Definition epoch (w t : nat) := (before t + w) / theta.
Definition resets (w t : nat) := epoch w t <? epoch w (S t).

(** 1 if the h slots from t on have no reset. *)
Definition calm (w t h : nat) := bit (epoch w (t + h) =? epoch w t).

Lemma epoch_rises w t h : epoch w t <= epoch w (t + h).
Proof. apply Nat.div_le_mono; [lia|]. specialize (Rising t h). lia. Qed.

(** Hermite's identity. *)
Lemma sum_of_quotients x : sum theta (fun w => (x + w) / theta) = x.
Proof.
  induction x.
  - rewrite (sum_ext _ _ (fun _ => 0)), sum_const; [lia|]. intros. now apply Nat.div_small.
  - pose proof (sum_split 1 theta (fun w => (x + w) / theta)) as Shift.
    change (1 + theta) with (S theta) in Shift. cbn [sum] in Shift.
    rewrite (sum_ext theta (fun k => (x + (1 + k)) / theta) (fun w => (S x + w) / theta)) in Shift
      by (intros; f_equal; lia).
    replace (x + theta) with (x + 1 * theta) in Shift by lia.
    rewrite Nat.div_add, Nat.add_0_r in Shift; lia.
Qed.

Lemma few_resets H : sum theta (fun w => sum H (fun t => bit (resets w t))) <= before H.
Proof.
  rewrite <- (sum_of_quotients (before H)). apply sum_le. intros w _. fold (epoch w H).
  induction H as [|t IH]; cbn [sum]; [lia|]. unfold resets at 2.
  pose proof (epoch_rises w t 1) as Up. rewrite Nat.add_1_r in Up.
  destruct (Nat.ltb_spec (epoch w t) (epoch w (S t))); cbn [bit]; lia.
Qed.

Lemma rarely_calm t h z : before t + z <= before (t + h) ->
  sum theta (fun w => calm w t h) <= theta - z.
Proof.
  intros Sent. set (d := min theta z).
  enough (Both : sum theta (fun w => calm w t h + (before t + d + w) / theta) <=
                 sum theta (fun w => 1 + (before t + w) / theta)).
  { rewrite !sum_plus, !sum_of_quotients, sum_const in Both. lia. }
  apply sum_le. intros w _.
  assert ((before t + d + w) / theta <= epoch w (t + h)) by (apply Nat.div_le_mono; lia).
  assert ((before t + d + w) / theta <= epoch w t + 1).
  { unfold epoch. rewrite <- Nat.div_add by lia. apply Nat.div_le_mono; lia. }
  fold (epoch w t). unfold calm. destruct (Nat.eqb_spec (epoch w (t + h)) (epoch w t)); cbn [bit]; lia.
Qed.

(** From slot t on, an unlimited queue sends one packet in each slot until the first reset, and
    after it only what has arrived since t. *)
Lemma unlimited_sends input i w t n :
  sent_by (unlimited (resets w) input) i (t + S n) <=
  sent_by (unlimited (resets w) input) i t + sum (S n) (fun h => calm w t (h + 1))
  + sum n (fun k => input (t + S k) i).
Proof.
  set (u := unlimited (resets w) input).
  enough (sent_by u i (t + S n) + (1 - calm w t (n + 1)) * (u (t + n) i - 1) <=
          sent_by u i t + sum (S n) (fun h => calm w t (h + 1))
          + sum n (fun k => input (t + S k) i)) by lia.
  assert (Step : forall v, u v i = if epoch w v <? epoch w (S v) then 0 else held u v i + input v i)
    by (intros; exact (unlimited_step _ _ _ _)).
  unfold sent_by, calm. induction n as [|n IH].
  - specialize (Step t). pose proof (epoch_rises w t 1) as Up. cbn [sum Nat.add].
    rewrite Nat.add_0_r, Nat.add_1_r in *. cbn [sum].
    destruct (Nat.eqb_spec (epoch w (S t)) (epoch w t)), (Nat.ltb_spec (epoch w t) (epoch w (S t)));
      cbn [bit]; lia.
  - specialize (Step (S (t + n))).
    pose proof (epoch_rises w t (S n)) as Up. pose proof (epoch_rises w (t + S n) 1) as Next.
    cbn [sum held] in *. rewrite !Nat.add_1_r, !Nat.add_succ_r in *. cbn [sum] in *.
    destruct (Nat.eqb_spec (epoch w (S (t + n))) (epoch w t)),
      (Nat.eqb_spec (epoch w (S (S (t + n)))) (epoch w t)),
      (Nat.ltb_spec (epoch w (S (t + n))) (epoch w (S (S (t + n))))); cbn [bit] in *; lia.
Qed.
End Choice.
