#!/usr/bin/env bash
# Usage: hosts.sh N COMMAND...
# Runs the command under Open MPI with one rank on each of N hosts, which are network namespaces on a
# bridge. All of it lies within namespaces made here, so the machine's own network is not touched.
# The bytes that the first host sent go to the file `sent`. Exits with 77 if the kernel does not let it
# make them, and with 78 if it lacks a tool.
set -euo pipefail
self=$(realpath "$0")
PATH=$PATH:/usr/sbin:/sbin

not_allowed() {
    echo "$1" >&2
    exit 77
}

case ${PURLIN_HOSTS_ROLE:-} in
agent)
    # mpirun calls this in place of ssh. Each host has its own name and its own shared memory.
    exec ip netns exec "$1" unshare --uts --ipc sh -c \
        "hostname $1; mount -t tmpfs none /dev/shm; ${*:2}"
    ;;
inside)
    hosts=()
    { mount -t tmpfs none /run && ip link add name switch type bridge; } ||
        not_allowed "a bridge may not be made here"
    ip link set lo up
    ip address add 10.77.0.254/24 dev switch
    ip link set switch up
    for number in $(seq "$1"); do
        host=host$number
        hosts+=("$host")
        { ip netns add "$host" && ip link add name "to-$host" type veth peer name wire netns "$host"; } ||
            not_allowed "a network namespace with a link may not be made here"
        ip link set "to-$host" master switch up
        ip -n "$host" address add "10.77.0.$number/24" dev wire
        ip -n "$host" link set wire up
        ip -n "$host" link set lo up
    done
    PURLIN_HOSTS_ROLE=agent mpirun --mca plm_rsh_agent "$self" --mca plm_rsh_no_tree_spawn 1 \
        --mca btl tcp,self --mca if_base_do_not_resolve 1 --host "$(IFS=, && echo "${hosts[*]}")" "${@:2}"
    ip netns exec host1 cat /sys/class/net/wire/statistics/tx_bytes >sent
    ;;
*)
    command -v ip >/dev/null || { echo "ip, from iproute2, is not installed" >&2 && exit 78; }
    apart=(unshare --net --mount)
    [ "$(id -u)" -eq 0 ] || apart+=(--map-root-user)
    refusal=$("${apart[@]}" true 2>&1) || not_allowed "$refusal"
    PURLIN_HOSTS_ROLE=inside exec "${apart[@]}" "$self" "$@"
    ;;
esac
