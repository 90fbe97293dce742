#!/usr/bin/env bash
# Shows that the random test can fail. Plants one bug at a time in a copy of the checker, and expects the test
# to report a wrong acceptance. The copy and its build go in target/planted-bugs.
set -euo pipefail
cd "$(dirname "$0")/../../.."
root=$PWD
copy=$root/target/planted-bugs
mkdir -p "$copy/build"
rm -rf "$copy/source"
mkdir "$copy/source"
tar -c --exclude=target --exclude=.git . | tar -xm -C "$copy/source"
cd "$copy/source"
export BRTS_PROGRAMS=${BRTS_PROGRAMS:-1000}
missed=0

# plant DESCRIPTION PATTERN REPLACEMENT, in whichever files of the checker have the pattern.
plant() {
    local files file log=$copy/log
    if ! files=$(grep -rl -e "$2" brts-syntax/src brts-core/src); then
        echo "cannot plant \"$1\": the checker has changed, so update this script" >&2
        exit 2
    fi
    for file in $files; do
        sed -e "s/$2/$3/" "$root/$file" >"$file"
    done
    CARGO_TARGET_DIR=$copy/build cargo test -p brts-checker --test random >"$log" 2>&1 || true
    if ! grep -q '^test result' "$log"; then
        echo "the test did not run with \"$1\": see $log" >&2
        exit 2
    fi
    if grep -q 'wrong acceptance' "$log"; then
        echo "caught: $1 ($(grep -c 'wrong acceptance' "$log") wrong acceptances)"
    else
        echo "MISSED: $1"
        missed=1
    fi
    for file in $files; do
        cp "$root/$file" "$file"
    done
}

plant 'read `..=` as `..`' \
    'matches!(it.limits, RangeLimits::Closed(_))' 'false'
plant 'rely on arithmetic, and add no overflow check' \
    '(Edit::Reads(_), _) => return' '(Edit::Reads(_) | Edit::Checked(_), _) => return'
plant 'forget nothing when code with no contract gets `&mut`' \
    'forget_cell(cx, target.cell.*' ''
plant 'skip `accepting` at each jump' \
    'drop_locals(cx, dropped, &Formula::FALSE);' ''
exit "$missed"
