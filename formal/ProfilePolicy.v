(** The policy of a profile: it is guarded and legal, and it is a program, for inputs that list
    each slot's packets in order. *)
From LQD Require Export Profiles.

Section Runs.
Variables (sw : switch) (s : nat -> nat) (input run : table).
Hypothesis Run : profile_run sw s input run.

Lemma admits_within packets sizes kept :
  admits (fits sw s) (fun i sizes => ~ fits sw s i sizes) packets sizes kept -> within sw s 0 sizes ->
  within sw s 0 kept /\ admits (fun _ _ => True) (raises sw s) packets sizes kept.
Proof.
  induction 1 as [|i ? ? ? Fits _ IH|i ? ? ? Out _ IH]; intros In.
  - split; [exact In | constructor].
  - destruct (IH Fits). split; [|apply accepts]; auto.
  - destruct (IH In). split; [|apply rejects]; auto. now exists 0.
Qed.

Lemma held_within t : within sw s 0 (held run t).
Proof.
  induction t; intros chosen.
  - unfold sum_over at 1. rewrite (sum_ext _ _ (fun _ => 0)), sum_const; [lia|].
    intros i _. now destruct (chosen i).
  - destruct (Run t) as [packets [_ Admits]]. destruct (admits_within _ _ _ Admits IHt) as [In _].
    rewrite <- (In chosen). apply sum_over_le. simpl. lia.
Qed.

Lemma profile_is_guarded : guarded_run sw s input run.
Proof.
  intros t. destruct (Run t) as [packets [Counts Admits]]. exists packets.
  split; [exact Counts | apply (admits_within _ _ _ Admits (held_within t))].
Qed.

Lemma profile_legal : sum (ports sw) s <= buffer sw -> legal sw input run.
Proof.
  intros Fits t. split; [apply (run_bounds sw s input run profile_is_guarded)|].
  destruct (Run t) as [packets [_ Admits]].
  pose proof (proj1 (admits_within _ _ _ Admits (held_within t)) (fun _ => true)) as All.
  unfold sum_over in All. rewrite sum_const, Nat.mul_1_r in All. now rewrite <- Fits.
Qed.
End Runs.

Section Program.
Variables (sw : switch) (s : nat -> nat).

(** Try every choice among the first n ports, beside k chosen queues that hold [total]. *)
Fixpoint all_fit (sizes : nat -> nat) (n k total : nat) : bool :=
  match n with
  | 0 => total <=? sum k s
  | S i => all_fit sizes i k total && all_fit sizes i (k + 1) (total + sizes i)
  end.

Lemma all_fit_spec sizes n : forall k total, all_fit sizes n k total = true <->
  forall chosen : nat -> bool, total + sum n (fun i => if chosen i then sizes i else 0) <=
                               sum (k + sum n (fun i => if chosen i then 1 else 0)) s.
Proof.
  induction n as [|n IH]; intros k total; cbn [all_fit sum].
  - rewrite Nat.leb_le, !Nat.add_0_r. split; [auto | intros All; exact (All (fun _ => true))].
  - rewrite Bool.andb_true_iff, !IH. split.
    + intros [Without With] chosen. specialize (Without chosen). specialize (With chosen).
      destruct (chosen n); [|now rewrite !Nat.add_0_r].
      rewrite <- !Nat.add_assoc in With. now rewrite (Nat.add_comm _ 1), (Nat.add_comm _ (sizes n)).
    + intros All.
      assert (Same : forall (chosen : nat -> bool) (last : bool) (f : nat -> nat),
        sum n (fun i => if (if i =? n then last else chosen i) then f i else 0) =
        sum n (fun i => if chosen i then f i else 0)).
      { intros. apply sum_ext. intros i ?. destruct (Nat.eqb_spec i n); [lia | reflexivity]. }
      split; intros chosen.
      * specialize (All (fun i => if i =? n then false else chosen i)). cbv beta in All.
        now rewrite !Same, Nat.eqb_refl, !Nat.add_0_r in All.
      * specialize (All (fun i => if i =? n then true else chosen i)). cbv beta in All.
        rewrite !Same, Nat.eqb_refl, (Nat.add_comm _ 1), (Nat.add_comm _ (sizes n)) in All.
        now rewrite <- !Nat.add_assoc.
Qed.

Fixpoint after (packets : list nat) (sizes : nat -> nat) : nat -> nat :=
  match packets with
  | nil => sizes
  | i :: later =>
      after later (if all_fit (one_more i sizes) (ports sw) 0 0 then one_more i sizes else sizes)
  end.

Lemma after_admits packets : forall sizes,
  admits (fits sw s) (fun i sizes => ~ fits sw s i sizes) packets sizes (after packets sizes).
Proof.
  induction packets as [|i later IH]; intros sizes; [constructor|]. cbn [after].
  pose proof (all_fit_spec (one_more i sizes) (ports sw) 0 0) as Spec.
  destruct (all_fit _ _ _ _); [apply accepts | apply rejects]; auto.
  - exact (proj1 Spec eq_refl).
  - intros In. discriminate (proj2 Spec In).
Qed.

Fixpoint profile_policy (packets : nat -> list nat) (t : nat) : nat -> nat :=
  after (packets t) match t with
                    | 0 => fun _ => 0
                    | S before => let sizes := profile_policy packets before in fun i => sizes i - 1
                    end.

Lemma profile_policy_runs packets input :
  (forall t i, i < ports sw -> count_occ Nat.eq_dec (packets t) i = input t i) ->
  profile_run sw s input (profile_policy packets).
Proof.
  intros Counts t. exists (packets t). split; [apply Counts|]. destruct t; apply after_admits.
Qed.

Fixpoint port_by_port (n : nat) (arriving : nat -> nat) : list nat :=
  match n with 0 => nil | S i => port_by_port i arriving ++ repeat i (arriving i) end.

Lemma port_by_port_counts n arriving i :
  count_occ Nat.eq_dec (port_by_port n arriving) i = if i <? n then arriving i else 0.
Proof.
  induction n as [|n IH]; [reflexivity|]. cbn [port_by_port]. rewrite count_occ_app, IH.
  destruct (Nat.eq_dec i n) as [Last|Other];
    [rewrite count_occ_repeat_eq by exact Last; subst | rewrite count_occ_repeat_neq by exact Other];
    repeat match goal with |- context [?a <? ?b] => destruct (Nat.ltb_spec a b) end; lia.
Qed.

Lemma any_input_has_a_run input : exists run, profile_run sw s input run.
Proof.
  eexists. apply (profile_policy_runs (fun t => port_by_port (ports sw) (input t))).
  intros t i Port. rewrite port_by_port_counts. now apply Nat.ltb_lt in Port as ->.
Qed.
End Program.

(** The sizes in the first slots, for comparison with the simulator. *)
Definition profile_sizes (sw : switch) (s : list nat) (packets : list (list nat)) :=
  let run := profile_policy sw (fun k => nth k s 0) (fun t => nth t packets nil) in
  map (fun t => map (run t) (seq 0 (ports sw))) (seq 0 (length packets)).
