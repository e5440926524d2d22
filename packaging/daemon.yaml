# The configuration of `rangerig serve`. Restart the daemon after a change. Paths lie relative to this file.
format: 1

# 0.0.0.0:8750 lets phones in, and then every request needs the access token. To see its link and QR code:
#   sudo rangerig serve --data /var/lib/rangerig --config /etc/rangerig/daemon.yaml --show-link
listen: 127.0.0.1:8750

# Further names that the daemon goes by, such as a reverse proxy's. With any, the token is needed too.
# hosts: [rig.example.org]

# The ports that plans may name. In a remote port, * stands for digits only.
ports:
  - /dev/ttyUSB*
  - /dev/ttyACM*
  - /dev/serial/by-id/*
  - /dev/serial/by-path/*
  # - rfc2217://bench-2.example.org:40*

# Where the files that plans name may lie, besides the data folder's plans/.
# folders: [/srv/sites]

# The positioners that plans may name, each with its whole argument list.
# positioners:
#   - [/opt/gantry/go, "{x}", "{y}", "{z}"]
