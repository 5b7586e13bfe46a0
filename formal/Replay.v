(** The checker of the certificate for Lemma 6, and its proof of soundness. It computes the same
    numbers as format 4 of lqdbounds/proof/checker.py, whose names these are. *)
Require Import List.
From LQD Require Export Windows.
Import ListNotations.
Local Open Scope Z_scope.

Definition UNIT := 10000000.
Definition WIDTH := 312500.
Definition MIDDLE := 159375.
Definition RHO := 15600000.
Definition ETA := 1500000.
Definition DISTANCES := (seq 8 25 ++ [33; 35; 37; 39])%nat.

(** The unknowns v_j and kappa_i, by their numbers. That of l_j is j. *)
Definition at_v (j : nat) := (81 + j)%nat.
Definition at_k (i : nat) := (162 + i)%nat.

Definition divide_up (a b : Z) := - (- a / b).

Record box := { low : nat -> Z; high : nat -> Z; dip : nat -> nat }.

Definition first_box := {|
  low x := if (162 <=? x)%nat then UNIT else 0;
  high x := if (x <? 81)%nat then 600 * UNIT else if (x <? 162)%nat then ETA else
            if (162 <? x)%nat then 600 * UNIT else UNIT;
  dip _ := O |}.

Definition terms := list (nat * Z).
Definition row := (terms * Z)%type.

Definition negated (t : terms) := map (fun term => (fst term, - snd term)) t.
Definition both_ways (t : terms) : list row := [(t, 0); (negated t, 0)].

Definition first_sum := (at_k 0, - UNIT) :: map (fun j => (j, WIDTH)) (seq 0 32).
Definition next_sum i := [(at_k (S i), UNIT); (at_k i, - UNIT); ((i + 32)%nat, - WIDTH); (i, WIDTH)].

Definition second_row (j : nat) : row :=
  let w := RHO - Z.of_nat j * WIDTH in
  ([(j, UNIT); (at_v j, UNIT * UNIT * UNIT / (w * (w + ETA)))],
   divide_up ((WIDTH - MIDDLE) * UNIT * UNIT) (WIDTH * w) +
   divide_up (MIDDLE * UNIT * UNIT) (WIDTH * (w - WIDTH))).

Fixpoint zsum (first n : nat) (f : nat -> Z) : Z :=
  match n with O => 0 | S k => f first + zsum (S first) k f end.

Definition third_row (b : box) (i j : nat) : row :=
  let w := RHO - (Z.of_nat j - Z.of_nat i) * WIDTH in
  let top := high b (S j) in
  let least := Z.min top (Z.max (low b (j - 1)) (low b (at_k i) * UNIT / (w + ETA))) in
  let by_size := Z.max (divide_up (top * w) UNIT - low b (at_k i)) 0 in
  let by_dip := zsum (dip b i) (S i - dip b i) (fun x => Z.max (top - low b (x + 31) + high b (S x)) 0) in
  let excess := Z.min by_size (divide_up by_dip 32) in
  ([(j, w); (at_v j, least); (at_v i, - (top + divide_up (excess * UNIT) ETA));
    (at_k i, - UNIT); ((i + 32)%nat, - MIDDLE); (i, WIDTH); (S i, MIDDLE - WIDTH)], 0).

Definition rows (b : box) : list row :=
  both_ways first_sum ++ flat_map (fun i => both_ways (next_sum i)) (seq 0 48) ++
  map (fun j => ([(j, UNIT); (S j, - UNIT)], 0)) (seq 0 80) ++ map second_row (seq 0 47) ++
  flat_map (fun i => map (fun d => third_row b i (i + d))
                         (filter (fun d => (i + d <? 80)%nat) DISTANCES)) (seq 0 48).

(** The coefficients of a sum, in a binary tree: the same sums as with a list, in less time. *)
Inductive tree := Leaf | Node (left : tree) (z : Z) (right : tree).

Fixpoint add (key : positive) (z : Z) (t : tree) : tree :=
  let '(l, old, r) := match t with Leaf => (Leaf, 0, Leaf) | Node l old r => (l, old, r) end in
  match key with xH => Node l (old + z) r | xO k => Node (add k z l) old r | xI k => Node l old (add k z r) end.

Definition keyed (t : terms) := map (fun term => (Pos.of_succ_nat (fst term), snd term)) t.

Definition add_all (factor : Z) (t : list (positive * Z)) (sum : tree) :=
  fold_left (fun sum term => add (fst term) (factor * snd term) sum) t sum.

Fixpoint largest (t : tree) (ends : positive -> Z * Z) : Z :=
  match t with
  | Leaf => 0
  | Node l z r => z * (if 0 <? z then snd (ends xH) else fst (ends xH)) +
                  largest l (fun k => ends (xO k)) + largest r (fun k => ends (xI k))
  end.

(** The weights of a step: skip so many rows, and take the next so many times. *)
Inductive weighting := Done | Take (skip : N) (weight : positive) (rest : weighting).

Fixpoint weigh (rows : list (list (positive * Z) * Z)) (w : weighting) (rest : tree) (total : Z) :=
  match w with
  | Done => (rest, total)
  | Take skip weight later =>
      match skipn (N.to_nat skip) rows with
      | [] => (rest, total)
      | (t, limit) :: others => weigh others later (add_all (Zneg weight) t rest) (total + Zpos weight * limit)
      end
  end.

Definition unknown (key : positive) := pred (Pos.to_nat key).

Definition most (b : box) rows (goal : terms) (scale : positive) (w : weighting) :=
  let (rest, total) := weigh rows w (add_all (Zpos scale * UNIT) (keyed goal) Leaf) 0 in
  divide_up (total * UNIT + largest rest (fun k => (low b (unknown k), high b (unknown k)))) (Zpos scale * UNIT).

Inductive kind := Low (x : nat) | High (x : nat) | Dip (first stop : nat) | End.
Record step := Step { its_kind : kind; its_scale : positive; its_weights : weighting }.

(** The same function with one value changed, and all values stored for quick use. *)
Definition changed {A} (f : nat -> A) (x : nat) (value : A) :=
  let stored := map (fun y => if (y =? x)%nat then value else f y) (seq 0 211) in
  fun y => match nth_error stored y with Some a => a | None => f y end.

(** None says that there is no solution. *)
Definition narrow rows (known : option box) (s : step) : option box :=
  match known with
  | None => None
  | Some b =>
      let most goal := most b rows goal (its_scale s) (its_weights s) in
      match its_kind s with
      | Low x => Some (Build_box (changed (low b) x (Z.max (low b x) (- most [(x, -1)]))) (high b) (dip b))
      | High x => Some (Build_box (low b) (changed (high b) x (Z.min (high b x) (most [(x, 1)]))) (dip b))
      | Dip first stop =>
          let shown := most (map (fun j => (at_v j, 1)) (seq first (stop - first))) <? Z.of_nat (stop - first) * ETA in
          if (shown && (first <? stop)%nat && (stop <? 48)%nat)%bool
          then Some (Build_box (low b) (high b) (fun i => if (stop <=? i)%nat then max (dip b i) first else dip b i))
          else known
      | End => if most [] <? 0 then None else known
      end
  end.

Definition round (known : option box) (steps : list step) :=
  match known with
  | None => None
  | Some b => fold_left (narrow (map (fun r => (keyed (fst r), snd r)) (rows b))) steps known
  end.

Definition refutes (rounds : list (list step)) :=
  match fold_left round rounds (Some first_box) with None => true | Some _ => false end.

(** * Soundness *)
Local Open Scope R_scope.

Lemma divide_down_spec a b : 0 < IZR b -> IZR (a / b) <= IZR a / IZR b.
Proof.
  intros B. pose proof (IZR_le _ _ (Z.mul_div_le a b (lt_IZR _ _ B))) as Down. rewrite mult_IZR in Down.
  apply (Rmult_le_reg_l (IZR b)); [auto|]. replace (IZR b * (IZR a / _)) with (IZR a) by (field; lra). auto.
Qed.

Lemma divide_up_spec a b : 0 < IZR b -> IZR a / IZR b <= IZR (divide_up a b).
Proof. intros B%(divide_down_spec (- a)). unfold divide_up. rewrite !opp_IZR in *. lra. Qed.

Lemma zsum_spec f n : forall first, IZR (zsum first n f) = span first (first + n) (fun x => IZR (f x)).
Proof.
  induction n as [|n IH]; intros first; cbn [zsum]; [now rewrite Nat.add_0_r, span_none|].
  rewrite plus_IZR, IH, Nat.add_succ_comm. unfold span. simpl. lra.
Qed.

Ltac to_reals :=
  unfold UNIT, WIDTH, MIDDLE, RHO, ETA in *;
  repeat rewrite ?plus_IZR, ?minus_IZR, ?mult_IZR, ?opp_IZR, <- ?INR_IZR_INZ in *.

Section Sound.
Context `{solution}.

Definition value (x : nat) :=
  if (x <? 81)%nat then l x else if (x <? 162)%nat then v (x - 81) else kappa (min 48 (x - 162)).

Lemma value_l j : (j < 81)%nat -> value j = l j.
Proof. intros. unfold value. now compare_all. Qed.

Lemma value_v j : (j < 81)%nat -> value (at_v j) = v j.
Proof. intros. unfold value, at_v. compare_all. f_equal. lia. Qed.

Lemma value_k i : (i <= 48)%nat -> value (at_k i) = kappa i.
Proof. intros. unfold value, at_k. compare_all. f_equal. lia. Qed.

Definition inside (b : box) :=
  (forall x, IZR (low b x) <= 10000000 * value x <= IZR (high b x)) /\ forall i, dips (dip b i) i.

Lemma inside_first_box : inside first_box.
Proof.
  pose proof many_points. pose proof (Lambda_rising _ _ _ it_solves) as Up. split.
  - intros x. unfold value. cbn [low high first_box]. pose proof (l_nonneg x). pose proof (v_range (x - 81)).
    pose proof (K_rising 0 (min 48 (x - 162) * M) ltac:(lia))%nat. pose proof first_window.
    pose proof (window_between M Lambda (min 48 (x - 162) * M) ltac:(lia) Up).
    assert (Lambda (min 48 (x - 162) * M + 32 * M) <= 600).
    { apply Lambda_at_most. pose proof (Nat.mul_le_mono_r _ _ M (Nat.le_min_l 48 (x - 162))). lia. }
    unfold kappa.
    compare_all; to_reals; try lra.
    + replace (min 48 (x - 162) * M)%nat with O by (now replace (x - 162)%nat with O by lia). lra.
    + assert (l x <= Lambda (81 * M)) by (apply l_below, Nat.mul_le_mono_r; lia).
      pose proof (Lambda_at_most _ (le_n _)). lra.
  - intros i. exists O. rewrite (V_start _ _ _ it_solves). split; [simpl; lia | lra].
Qed.

Fixpoint worth {A} (x : A -> R) (t : list (A * Z)) : R :=
  match t with [] => 0 | (key, z) :: rest => IZR z * x key + worth x rest end.

Definition holds (r : row) := worth value (fst r) <= IZR (snd r).

Lemma both_hold t : worth value t = 0 -> Forall holds (both_ways t).
Proof.
  intros Zero. assert (worth value (negated t) = - worth value t).
  { clear. unfold negated. induction t as [|[] ? IH]; cbn [map worth fst snd]; rewrite ?IH, ?opp_IZR; lra. }
  repeat apply Forall_cons; auto; unfold holds; cbn [fst snd]; lra.
Qed.

Lemma worth_of_cells (name : nat -> nat) z n : forall first,
  worth value (map (fun j => (name j, z)) (seq first n)) = IZR z * span first (first + n) (fun j => value (name j)).
Proof.
  induction n as [|n IH]; intros first; cbn [seq map worth]; [rewrite Nat.add_0_r, span_none; lra|].
  rewrite IH, Nat.add_succ_comm. unfold span. simpl. lra.
Qed.

Lemma second_row_holds j : (j < 47)%nat -> holds (second_row j).
Proof.
  intros J. pose proof (le_INR j 46 ltac:(lia)) as Near. rewrite (INR_IZR_INZ 46) in Near. simpl Z.of_nat in Near.
  unfold holds, second_row. cbn [fst snd worth]. rewrite value_v, value_l by lia.
  set (W := (RHO - _)%Z). set (w := 1.56 - INR j / 32). pose proof (row_2 j w eq_refl ltac:(unfold w; lra)).
  assert (Is : IZR W = 10000000 * w) by (unfold W, w; to_reals; lra). assert (1 / 32 < w) by (unfold w; lra).
  clearbody W w. pose proof (v_range j). rewrite plus_IZR.
  assert (IZR (UNIT * UNIT * UNIT / (W * (W + ETA))) <= 10000000 * / (w * (w + 0.15))).
  { eapply Rle_trans; [apply divide_down_spec|]; to_reals; rewrite Is; [nra|]. right.
    replace 0.15 with (15 / 100) by lra. field. lra. }
  assert (4900000 / w <= IZR (divide_up ((WIDTH - MIDDLE) * UNIT * UNIT) (WIDTH * W))).
  { eapply Rle_trans; [|apply divide_up_spec]; to_reals; rewrite Is; [right; field|]; lra. }
  assert (5100000 / (w - 1 / 32) <= IZR (divide_up (MIDDLE * UNIT * UNIT) (WIDTH * (W - WIDTH)))).
  { eapply Rle_trans; [|apply divide_up_spec]; to_reals; rewrite Is; [right; field|]; lra. }
  change (IZR UNIT) with 10000000. nra.
Qed.

Lemma third_row_holds b i j : inside b -> (i < 48)%nat -> (i < j < 80)%nat -> (j <= i + 39)%nat ->
  holds (third_row b i j).
Proof.
  intros [Bounds Dips] I J Near%le_INR. rewrite plus_INR, (INR_IZR_INZ 39) in Near. simpl Z.of_nat in Near.
  assert (Cell : forall x, (x < 81)%nat -> IZR (low b x) <= 10000000 * l x <= IZR (high b x)).
  { intros x X. now rewrite <- value_l. }
  pose proof (Bounds (at_k i)) as Kappa. rewrite value_k in Kappa by lia.
  cbv beta delta [third_row]. set (W := (RHO - _)%Z). cbv zeta. set (top := high b (S j)).
  set (least := Z.min top _). set (g := fun x => Z.max (top - _ + _) 0).
  set (excess := Z.min (Z.max _ 0) _). unfold holds. cbn [fst snd worth]. rewrite !value_v, value_k, !value_l by lia.
  assert (Is : IZR W / 10000000 = 1.56 - (INR j - INR i) / 32) by (unfold W; to_reals; lra). clearbody W.
  assert (Before : (dip b i <= i)%nat) by (destruct (Dips i) as (u & ? & _); pose proof many_points; nia).
  assert (G : forall x, 0 <= IZR (g x)) by (intros; apply IZR_le; unfold g; lia).
  pose proof (divide_up_spec (zsum (dip b i) (S i - dip b i) g) 32 ltac:(lra)) as By_dip.
  rewrite zsum_spec in By_dip. replace (dip b i + _)%nat with (S i) in By_dip by lia.
  pose proof (span_nonneg (dip b i) (S i) _ ltac:(lia) (fun x _ => G x)).
  assert (Row := row_3 i j (IZR W / 10000000) (IZR top / 10000000) (IZR least / 10000000) (IZR excess / 10000000)
    (IZR (top + divide_up (excess * UNIT) ETA) / 10000000) ltac:(lia) Is ltac:(lra)).
  lapply Row; [clear Row; intros Row | specialize (Cell (S j) ltac:(lia)); unfold top; lra].
  lapply Row; [clear Row; intros Row | pose proof (IZR_le least top ltac:(lia)); lra].
  lapply Row; [clear Row; intros Row|].
  lapply Row; [clear Row; intros Row|].
  lapply Row; [clear Row; intros Row|].
  lapply Row; [clear Row; intros Row|].
  - revert Row. generalize (top + divide_up (excess * UNIT) ETA)%Z. intros. to_reals. lra.
  - pose proof (divide_up_spec (excess * UNIT) ETA). to_reals. lra.
  - unfold excess. apply Z.min_case; [left | right].
    + pose proof (divide_up_spec (top * W) UNIT).
      pose proof (IZR_le _ _ (Z.le_max_l (divide_up (top * W) UNIT - low b (at_k i)) 0)). to_reals. lra.
    + exists (dip b i), (fun x => / 10000000 * IZR (g x)). rewrite span_scale. repeat split; [auto | | | lra].
      * intros x. specialize (G x). lra.
      * intros x X. pose proof (Cell (x + 31)%nat ltac:(lia)). pose proof (Cell (S x) ltac:(lia)).
        pose proof (IZR_le (top - low b (x + 31) + high b (S x)) (g x) ltac:(unfold g; lia)). to_reals. lra.
  - unfold excess. apply Z.min_case; [|lra].
    pose proof (IZR_le _ _ (Z.le_max_r (divide_up (top * W) UNIT - low b (at_k i)) 0)). lra.
  - assert (Either : (least <= low b (j - 1) \/ least <= low b (at_k i) * UNIT / (W + ETA))%Z) by lia.
    destruct Either as [Small%IZR_le|Small%IZR_le]; [left; specialize (Cell (j - 1)%nat ltac:(lia)); lra | right].
    assert (Positive : 0 < IZR (W + ETA)) by (to_reals; lra).
    pose proof (IZR_le _ _ (Z.mul_div_le (low b (at_k i) * UNIT) _ (lt_IZR _ _ Positive))).
    apply (Rmult_le_compat_l (IZR (W + ETA))) in Small; [to_reals|]; lra.
Qed.

Lemma rows_hold b : inside b -> Forall holds (rows b).
Proof.
  intros Inside. unfold rows. rewrite !Forall_app, !Forall_flat_map, !Forall_map. repeat split.
  - apply both_hold. unfold first_sum. cbn [worth]. rewrite (worth_of_cells (fun j => j)), value_k, row_1_first by lia.
    rewrite (span_ext _ _ _ l), <- span_from_zero by (intros; try apply value_l; lia). cbn [Nat.add]. to_reals. lra.
  - apply Forall_forall. intros i I%in_seq. apply both_hold. unfold next_sum. cbn [worth].
    rewrite !value_k, !value_l by lia. pose proof (row_1 i). to_reals. lra.
  - apply Forall_forall. intros j J%in_seq. unfold holds. cbn [fst snd worth]. rewrite !value_l by lia.
    pose proof (l_rises j (S j) ltac:(lia)). to_reals. lra.
  - apply Forall_forall. intros j J%in_seq. apply second_row_holds. lia.
  - apply Forall_forall. intros i I%in_seq. apply Forall_map, Forall_forall.
    intros d [D Fits%Nat.ltb_lt]%filter_In. simpl in D. apply third_row_holds; auto; lia.
Qed.

Fixpoint tree_worth (t : tree) (x : positive -> R) : R :=
  match t with
  | Leaf => 0
  | Node l z r => IZR z * x xH + tree_worth l (fun k => x (xO k)) + tree_worth r (fun k => x (xI k))
  end.

Lemma add_spec key z : forall t x, tree_worth (add key z t) x = tree_worth t x + IZR z * x key.
Proof. induction key; intros [|] x; cbn [add tree_worth]; rewrite ?IHkey, ?plus_IZR; simpl; lra. Qed.

Lemma add_all_spec factor x t : forall sum,
  tree_worth (add_all factor t sum) x = tree_worth sum x + IZR factor * worth x t.
Proof.
  unfold add_all. induction t as [|[key z] t IH]; intros sum; cbn [fold_left worth fst snd]; [lra|].
  rewrite IH, add_spec, mult_IZR. lra.
Qed.

Lemma largest_spec t : forall x ends, (forall k, IZR (fst (ends k)) <= 10000000 * x k <= IZR (snd (ends k))) ->
  10000000 * tree_worth t x <= IZR (largest t ends).
Proof.
  induction t as [|l Left z r Right]; intros x ends Within; cbn [tree_worth largest]; [lra|].
  specialize (Left _ _ (fun k => Within (xO k))). specialize (Right _ _ (fun k => Within (xI k))).
  specialize (Within xH). rewrite !plus_IZR, mult_IZR. destruct (Z.ltb_spec 0 z) as [?%IZR_lt|?%IZR_le]; nra.
Qed.

Let by_key (k : positive) := value (unknown k).

Lemma keyed_spec t : worth by_key (keyed t) = worth value t.
Proof.
  induction t as [|[x z] t IH]; [reflexivity|]. cbn [keyed map worth fst snd]. fold (keyed t).
  rewrite IH. unfold by_key, unknown. now rewrite SuccNat2Pos.id_succ.
Qed.

Definition all_hold (rows : list (list (positive * Z) * Z)) :=
  Forall (fun r => worth by_key (fst r) <= IZR (snd r)) rows.

Lemma weigh_spec w : forall rows rest total, all_hold rows ->
  tree_worth rest by_key + IZR total <=
  tree_worth (fst (weigh rows w rest total)) by_key + IZR (snd (weigh rows w rest total)).
Proof.
  induction w as [|skip weight w IH]; intros rows rest total Hold; cbn [weigh]; [simpl; lra|].
  rewrite <- (firstn_skipn (N.to_nat skip) rows) in Hold. apply Forall_app in Hold as [_ Hold].
  destruct Hold as [|[t limit] others First Others]; [simpl; lra|]. eapply Rle_trans; [|now apply IH].
  rewrite add_all_spec, plus_IZR, mult_IZR, <- Pos2Z.opp_pos, opp_IZR. cbn [fst snd] in First.
  pose proof (IZR_lt 0 (Zpos weight) eq_refl). nra.
Qed.

Lemma most_spec b rows goal scale w : inside b -> all_hold rows ->
  10000000 * worth value goal <= IZR (most b rows goal scale w).
Proof.
  intros [Bounds _] Hold. unfold most.
  pose proof (weigh_spec w rows (add_all (Zpos scale * UNIT) (keyed goal) Leaf) 0 Hold) as Weighed.
  destruct (weigh _ _ _ _) as [rest total]. rewrite add_all_spec, keyed_spec in Weighed. cbn [fst snd tree_worth] in Weighed.
  pose proof (largest_spec rest by_key (fun k => (low b (unknown k), high b (unknown k))) (fun k => Bounds _)).
  pose proof (IZR_lt 0 (Zpos scale) eq_refl). revert dependent total. generalize dependent (Zpos scale). intros s ? total ?.
  eapply Rle_trans; [|apply divide_up_spec]; to_reals; [|lra].
  apply (Rmult_le_reg_r (IZR s * 10000000)); [lra|]. unfold Rdiv. rewrite (Rmult_assoc (_ + _)), Rinv_l; lra.
Qed.

Lemma changed_spec {A} (f : nat -> A) x a y : changed f x a y = f y \/ y = x /\ changed f x a y = a.
Proof.
  unfold changed. rewrite nth_error_map. destruct (nth_error (seq 0 211) y) as [z|] eqn:Found; [|auto].
  assert (y < length (seq 0 211))%nat as Y by (apply nth_error_Some; congruence). rewrite seq_length in Y.
  apply (nth_error_nth _ _ O) in Found. rewrite seq_nth in Found by auto. subst z. cbn [option_map Nat.add].
  destruct (Nat.eqb_spec y x); auto.
Qed.

Definition is_open (known : option box) := match known with Some b => inside b | None => False end.

Lemma narrow_spec rows known s : all_hold rows -> is_open known -> is_open (narrow rows known s).
Proof.
  intros Hold. destruct known as [b|]; [|auto]. intros Inside. pose proof Inside as [Bounds Dips].
  pose proof (fun goal => most_spec b rows goal (its_scale s) (its_weights s) Inside Hold) as Most.
  unfold narrow. destruct (its_kind s) as [x|x|first stop|].
  - split; [|auto]. intros y. cbn [low high]. specialize (Most [(x, (-1)%Z)]). cbn [worth] in Most. specialize (Bounds y).
    edestruct (changed_spec (low b) x) as [-> | [Same ->]]; [auto | subst y]. apply Z.max_case; rewrite ?opp_IZR; lra.
  - split; [|auto]. intros y. cbn [low high]. specialize (Most [(x, 1%Z)]). cbn [worth] in Most. specialize (Bounds y).
    edestruct (changed_spec (high b) x) as [-> | [Same ->]]; [auto | subst y]. apply Z.min_case; lra.
  - destruct (_ <? _)%Z eqn:Shown; [|auto]. compare_all; auto. split; [auto|]. intros i. cbn [dip]. compare_all; auto.
    apply Nat.max_case; [auto|]. apply Z.ltb_lt, IZR_lt in Shown. eapply Rle_lt_trans in Shown; [|apply Most].
    rewrite worth_of_cells, (span_ext _ _ _ v) in Shown by (intros; try apply value_v; lia).
    replace (first + _)%nat with stop in Shown by lia. to_reals. rewrite minus_INR in Shown by lia.
    destruct (low_means_dip first stop) as (u & ? & ?); [lia | lra|]. exists u. split; [nia | auto].
  - specialize (Most []). cbn [worth] in Most. destruct (Z.ltb_spec (most b rows [] (its_scale s) (its_weights s)) 0)
      as [?%IZR_lt|]; [lra | auto].
Qed.

Lemma round_spec known steps : is_open known -> is_open (round known steps).
Proof.
  destruct known as [b|]; [|auto]. intros Inside. unfold round. set (keyed_rows := map (fun r => (keyed (fst r), snd r)) (rows b)).
  assert (Hold : all_hold keyed_rows).
  { apply Forall_map. eapply Forall_impl; [|exact (rows_hold b Inside)]. intros r. cbn [fst snd]. now rewrite keyed_spec. }
  clearbody keyed_rows. revert Inside. generalize (Some b). induction steps; cbn [fold_left]; auto using narrow_spec.
Qed.

Lemma never_refuted rounds : refutes rounds = false.
Proof.
  enough (Open : is_open (fold_left round rounds (Some first_box))) by (unfold refutes; now destruct (fold_left _ _ _)).
  assert (Open : is_open (Some first_box)) by exact inside_first_box. revert Open. generalize (Some first_box).
  induction rounds; cbn [fold_left]; auto using round_spec.
Qed.
End Sound.

Theorem no_solution rounds : refutes rounds = true -> forall n Lambda V, (50 <= n)%nat -> ~ solves n Lambda V.
Proof.
  intros Refuted n Lambda V Many (Scaled & Solves & One)%scaled_solution; [|lia].
  now rewrite (@never_refuted (Build_solution n Scaled V Many Solves One)) in Refuted.
Qed.
