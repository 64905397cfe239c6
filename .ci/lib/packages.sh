# Sourced by the steps. `need PACKAGE...` installs what is missing, without starting the services that come with it.
need() {
    [ "$(dpkg-query --show --showformat='${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed)" = $# ] && return
    local policy=/usr/sbin/policy-rc.d own= status=0
    if [ ! -e $policy ]; then
        own=yes
        printf '#!/bin/sh\nexit 101\n' > $policy
        chmod +x $policy
    fi
    apt-get update -qq &&
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null || status=$?
    [ -z "$own" ] || rm $policy
    return $status
}

# `with_uv FOLDER` gives FOLDER/bin/uv. Unlike pip, it can install for Windows, and choose the lowest versions.
with_uv() {
    python3 -m venv "$1"
    "$1/bin/python" -m pip --quiet --disable-pip-version-check install uv
}
