#!/usr/bin/env bash
# Build the proofs in a folder (by default this one), and re-check them with coqchk. Fail unless they
# prove Statement.all_claims, and on any assumption but the standard library's axioms for real
# numbers and classical logic.
set -euo pipefail

ALLOWED='Coq.Reals.ClassicalDedekindReals.sig_forall_dec
Coq.Reals.ClassicalDedekindReals.sig_not_dec
Coq.Logic.FunctionalExtensionality.functional_extensionality_dep
Coq.Logic.Classical_Prop.classic'

for tool in coqdep coqc coqchk; do
    if ! command -v $tool >/dev/null; then
        echo "error: $tool is missing. The proofs need Coq 8.16: on Debian, apt-get install coq;" \
            "elsewhere, opam install coq.8.16.1" >&2
        exit 1
    fi
done

build=$(mktemp -d)
trap 'rm -rf "$build"' EXIT
cp "${1:-$(dirname "$0")}"/*.v "$build"
cd "$build"

# Whatever the other files call their theorems, this one demands the claims of Statement.v.
cat >Demanded.v <<'END'
From LQD Require Statement Theorems.
Definition demanded : LQD.Statement.all_claims := LQD.Theorems.all_claims.
END

coqdep -Q . LQD ./*.v >Makefile
printf '%%.vo: %%.v\n\t@echo coqc $<\n\t@coqc -q -Q . LQD $<\n' >>Makefile
sources=(*.v)
MAKEFLAGS= make --silent --jobs 2 "${sources[@]/%.v/.vo}"

# coqchk lists each axiom and admitted proof of these files and of all that they load, whether a
# theorem uses it or not, and each definition for which one of Coq's checks was switched off.
# Without its virtual machine it would take hours to replay the certificate.
echo "coqchk"
if ! coqchk -silent -o -bytecode-compiler yes -Q . LQD ./*.vo >summary 2>&1 ||
    ! grep -q '^\* Axioms:' summary; then
    cat summary >&2
    exit 1
fi
cat summary
others=$(sed 's/^ *//; s/ *$//' summary | grep -vxF "$ALLOWED" | grep -vxE \
    '|CONTEXT SUMMARY|=+|\* Theory: Set is predicative|\* Axioms:|\* .*: <none>' || true)
if [ -n "$others" ]; then
    printf 'error: the proofs rest on more than the allowed axioms:\n%s\n' "$others" >&2
    exit 1
fi
echo "All proofs are checked, and rest on no other assumptions."
