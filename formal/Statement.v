(** What is claimed. This page and Coq's standard library hold every definition that the claims
    use. Theorems.v proves them.

    For a reader who does not know Coq: [nat] is 0, 1, 2, ..., on which a - b stops at 0, and [S t]
    is t + 1. [R] is the real numbers, and [INR] turns a [nat] into one. [f x] is f(x), and
    [fun x => e] is the function that maps x to e. In claims, [/\] is "and", [->] is "implies". *)
Require Import Reals List.

(** f 0 + ... + f (n - 1) *)
Fixpoint sum (n : nat) (f : nat -> nat) : nat :=
  match n with 0 => 0 | S k => sum k f + f k end.

(** * The switch *)

(** The ports are numbered from 0. Their queues share a buffer of so many packets. *)
Record switch := { ports : nat; buffer : nat }.

(** A table has a number for each slot t and port i. In an input, that is how many packets arrive.
    In a run, it is the size of the queue after admission and before sending. *)
Definition table := nat -> nat -> nat.

(** No packet arrives in slot T or later. *)
Definition ends_by (T : nat) (input : table) := forall t i, T <= t -> input t i = 0.

(** Queues start empty, and each that is not empty sends one packet at the end of a slot. *)
Definition held (run : table) (t i : nat) := match t with 0 => 0 | S before => run before i - 1 end.

Definition offered (input run : table) (t i : nat) := held run t i + input t i.

(** A legal run keeps any of the packets on offer, old or new, that fit in the buffer. *)
Definition legal_in (sw : switch) (input run : table) (t : nat) :=
  (forall i, i < ports sw -> run t i <= offered input run t i) /\
  sum (ports sw) (run t) <= buffer sw.

Definition legal (sw : switch) (input run : table) := forall t, legal_in sw input run t.

(** The packets sent on an input that ends by T. The buffer is empty [buffer sw] slots later. *)
Definition sent (sw : switch) (T : nat) (run : table) : R :=
  INR (sum (T + buffer sw) (fun t => sum (ports sw) (fun i => min 1 (run t i)))).

(** * Longest Queue Drop *)

(** [evicts sw sizes kept]: while the sizes do not fit, take a packet from any longest queue. *)
Inductive evicts (sw : switch) (sizes kept : nat -> nat) : Prop :=
| they_fit :
    sum (ports sw) sizes <= buffer sw ->
    (forall i, i < ports sw -> kept i = sizes i) ->
    evicts sw sizes kept
| one_goes (i : nat) :
    sum (ports sw) sizes > buffer sw ->
    i < ports sw -> (forall j, j < ports sw -> sizes j <= sizes i) ->
    evicts sw (fun j => if Nat.eqb j i then sizes j - 1 else sizes j) kept ->
    evicts sw sizes kept.

Definition lqd_run (sw : switch) (input run : table) :=
  forall t, evicts sw (offered input run t) (run t).

(** * Profiles and guards, which never push out *)

Definition sum_over (sw : switch) (chosen : nat -> bool) (f : nat -> nat) :=
  sum (ports sw) (fun i => if chosen i then f i else 0).

(** The sizes stick out of the profile s by at most x: any k queues hold at most
    x + s 0 + ... + s (k - 1) packets together. The least such x is their excess. *)
Definition within (sw : switch) (s : nat -> nat) (x : nat) (sizes : nat -> nat) := forall chosen,
  sum_over sw chosen sizes <= x + sum (sum_over sw chosen (fun _ => 1)) s.

Definition one_more (i : nat) (sizes : nat -> nat) j := if Nat.eqb j i then sizes j + 1 else sizes j.

(** [admits may_accept may_reject packets sizes kept]: take the packets, a list of ports, one by
    one. The two conditions, on the port and the sizes, say which answers are allowed. *)
Inductive admits (may_accept may_reject : nat -> (nat -> nat) -> Prop) :
  list nat -> (nat -> nat) -> (nat -> nat) -> Prop :=
| none_left sizes : admits may_accept may_reject nil sizes sizes
| accepts i later sizes kept : may_accept i sizes ->
    admits may_accept may_reject later (one_more i sizes) kept ->
    admits may_accept may_reject (i :: later) sizes kept
| rejects i later sizes kept : may_reject i sizes ->
    admits may_accept may_reject later sizes kept ->
    admits may_accept may_reject (i :: later) sizes kept.

(** In each slot the packets of the input come in any order. *)
Definition run_by (sw : switch) may_accept may_reject (input run : table) := forall t,
  exists packets, (forall i, i < ports sw -> count_occ Nat.eq_dec packets i = input t i) /\
                  admits may_accept may_reject packets (held run t) (run t).

(** The policy of a profile accepts just those packets with which the excess stays 0. *)
Definition fits sw s i sizes := within sw s 0 (one_more i sizes).

Definition profile_run sw s := run_by sw (fits sw s) (fun i sizes => ~ fits sw s i sizes).

(** A guarded policy may accept any packet. It may reject only one that would raise the excess. *)
Definition raises sw s i sizes := exists x, within sw s x sizes /\ ~ within sw s x (one_more i sizes).

Definition guarded_run sw s := run_by sw (fun _ _ => True) (raises sw s).

(** This is theta times the T_k of the manual. *)
Definition shortfall (s : nat -> nat) (theta k : nat) :=
  sum theta (fun h => theta - sum k (fun j => min (s j) (h + 1))).

(** * Policies *)

(** A policy gives a run for each input. An online one is legal, and its sizes in slot t depend
    only on the arrivals up to and including slot t. *)
Definition online (sw : switch) (policy : table -> table) :=
  (forall input, legal sw input (policy input)) /\
  (forall one other t, (forall s i, s <= t -> one s i = other s i) ->
                       forall i, i < ports sw -> policy one t i = policy other t i).

Local Open Scope R_scope.

Fixpoint rsum (n : nat) (f : nat -> R) : R := match n with O => 0 | S k => rsum k f + f k end.

(** A randomized policy is an online policy for each outcome of its coins. Of the mean E over the
    coins we ask only that, on bounded functions, it adds up, and is never above the maximum. *)
Definition bounded {coins} (f : coins -> R) := exists most, forall x, - most <= f x <= most.

Definition is_mean {coins} (E : (coins -> R) -> R) := forall f g, bounded f -> bounded g ->
  E (fun x => f x + g x) = E f + E g /\ (forall most, (forall x, f x <= most) -> E f <= most).

(** * The claims *)

(** No legal run sends more than e/(e - 1) times what any run of LQD sends. *)
Definition upper_bound := forall sw T input lqd other,
  ends_by T input -> lqd_run sw input lqd -> legal sw input other ->
  sent sw T other <= exp 1 / (exp 1 - 1) * sent sw T lqd.

(** Theorem F, for N ports and a buffer that holds [room t] packets in slot t. By any slot H, no
    legal run has sent more than rho times what LQD has, if rho is at least each of the numbers
    1 / (1 - k/N (1/(k + 1) + ... + 1/N)). *)
Definition sent_by_slot (N H : nat) (run : table) :=
  INR (sum H (fun t => sum N (fun i => min 1 (run t i)))).

Definition harmonic_number (n : nat) := rsum n (fun j => 1 / INR (S j)).

Definition port_bound := forall N (room : nat -> nat) rho input lqd other H,
  (forall k, (k <= N)%nat ->
     1 <= rho * (1 - INR k / INR N * (harmonic_number N - harmonic_number k))) ->
  (forall t, let sw := {| ports := N; buffer := room t |} in
     evicts sw (offered input lqd t) (lqd t) /\ legal_in sw input other t) ->
  sent_by_slot N H other <= rho * sent_by_slot N H lqd.

(** Theorem G, for a buffer whose size stays the same: no legal run sends more than 1.574 times
    what LQD sends; nor 1.56 + 0.15/l times, if the buffer has more than l places for each port. *)
Definition constant_buffer_bound := forall sw T input lqd other,
  ends_by T input -> lqd_run sw input lqd -> legal sw input other ->
  sent sw T other <= 1.574 * sent sw T lqd /\
  forall l, (1 <= l)%nat -> (l * ports sw < buffer sw)%nat ->
    sent sw T other <= (1.56 + 0.15 / INR l) * sent sw T lqd.

(** On one switch, no online policy is c-competitive, whatever the additive constant. *)
Definition lower_bound := forall c, c <= 1.54221141 ->
  exists sw, forall constant policy, online sw policy ->
  exists T input other, ends_by T input /\ legal sw input other /\
    sent sw T other > c * sent sw T (policy input) + constant.

(** Nor is a randomized one, on an input that is chosen without seeing the coins. *)
Definition randomized_lower_bound := forall c, c <= 1.54221141 ->
  exists sw, forall constant coins (E : (coins -> R) -> R) policy,
  is_mean E -> (forall x, online sw (policy x)) ->
  exists T input other, ends_by T input /\ legal sw input other /\
    sent sw T other > c * E (fun x => sent sw T (policy x input)) + constant.

(** If theta and K suit a profile, no legal run sends more than B/theta + K times what it sends. *)
Definition suits (sw : switch) (s : nat -> nat) (theta : nat) (K : R) :=
  (1 <= theta <= s 0)%nat /\ 1 <= K /\
  forall k, (k < ports sw)%nat -> INR (shortfall s theta (k + 1)) <= INR theta * K * INR (s k).

Definition profile_bound := forall sw s theta K T input run other,
  suits sw s theta K -> profile_run sw s input run -> legal sw input other ->
  sent sw T other <= (INR (buffer sw) / INR theta + K) * sent sw T run.

(** Theorem E: the same holds for every guarded policy, whatever it does with the other packets. *)
Definition guard_bound := forall sw s theta K T input run other,
  suits sw s theta K -> guarded_run sw s input run -> legal sw input other ->
  sent sw T other <= (INR (buffer sw) / INR theta + K) * sent sw T run.

(** These are not empty: LQD has a run on every input, and is an online policy. *)
Definition lqd_is_online := forall sw,
  exists policy, online sw policy /\ forall input, lqd_run sw input (policy input).

(** A profile that fits in the buffer has a legal run on every input. Theta = 8 and K = 1 suit the
    profile 8, 2, 2, whose bound is therefore 12/8 + 1. *)
Definition profiles_run := forall sw s input, (sum (ports sw) s <= buffer sw)%nat ->
  exists run, profile_run sw s input run /\ legal sw input run.

Definition a_suited_profile :=
  suits {| ports := 3; buffer := 12 |} (fun k => match k with O => 8 | _ => 2 end)%nat 8 1.

(** And any n outcomes, with probabilities that sum to 1, give a mean. *)
Definition lotteries_are_means := forall n chance, (forall x, 0 <= chance x) -> rsum n chance = 1 ->
  is_mean (fun f => rsum n (fun x => chance x * f x)).

(** check.sh demands a proof of this. *)
Definition all_claims :=
  upper_bound /\ port_bound /\ constant_buffer_bound /\ lower_bound /\ randomized_lower_bound /\
  profile_bound /\ guard_bound /\ lqd_is_online /\ profiles_run /\ a_suited_profile /\
  lotteries_are_means.
