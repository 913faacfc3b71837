# shellcheck shell=bash
# What the scripts share: installing packages and building. Nothing here writes to stdout.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
cores=$(getconf _NPROCESSORS_ONLN)

say() {
    printf '%s\n' "$*" >&2
}

# packages_of GROUP...: their entries in scripts/packages, one on each line.
packages_of() {
    awk -v groups=" $* " 'index(groups, " " $1 " ") { for (i = 2; i <= NF; i++) print $i }' \
        "$root/scripts/packages"
}

# missing_packages GROUP...
missing_packages() {
    local installed entry name
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p')
    for entry in $(packages_of "$@"); do
        for name in ${entry//|/ }; do
            [[ $'\n'$installed$'\n' == *$'\n'$name$'\n'* ]] && continue 2
        done
        echo "${entry%%|*}"
    done
}

# install_packages GROUP...
# Where that cannot be done it names them and goes on, as they may have come from elsewhere.
install_packages() {
    local missing apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        say "feigen needs this system's equivalents of these Debian packages:"
        say "    $(packages_of "$@" | sed 's/|.*//' | xargs)"
        return
    fi
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || apt=(sudo "${apt[@]}")
    say "Installing ${missing[*]}"
    "${apt[@]}" update </dev/null >&2 || true
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" </dev/null >&2 ||
        say "That failed. As root, run: apt-get install ${missing[*]}"
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1 </dev/null) || {
        say "$output"
        return 1
    }
}

# configure FOLDER [CMAKE OPTION...]
configure() {
    local folder=$1 options=("${@:2}")
    local cache=$folder/CMakeCache.txt
    if [[ -f $cache ]] && ! grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$cache"; then
        rm -rf "$cache" "$folder/CMakeFiles" # The project has moved, and CMake's paths have not.
    fi
    if [[ ! -f $cache ]] && command -v ninja >/dev/null; then
        options+=(-G Ninja)
    fi
    quietly cmake -S "$root" -B "$folder" "${options[@]}"
}

# build FOLDER [CMAKE BUILD OPTION...]
build() {
    quietly cmake --build "$1" --parallel "$cores" "${@:2}"
}

# lock_build: waits until no other script is building, and holds the lock until unlock_build.
lock_build() {
    mkdir -p "$root/build"
    exec 9>"$root/build/lock"
    if command -v flock >/dev/null; then flock 9; fi
}

unlock_build() {
    exec 9>&-
}
