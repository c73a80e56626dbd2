# shellcheck shell=bash
# Builds container images with buildah, without pulling any. Source it after common.sh.
# shellcheck disable=SC2154 # root and cache are set in common.sh.

# use_image_store FOLDER: keeps buildah's images there, apart from the user's own.
use_image_store() {
  local driver=vfs
  mkdir -p "$1"
  if grep -qw overlay /proc/filesystems && [ "$(stat --file-system --format=%T "$1")" != overlayfs ]; then
    driver=overlay
  fi
  export BUILDAH_ISOLATION=chroot CONTAINERS_STORAGE_CONF=$1/storage.conf
  printf '[storage]\ndriver = "%s"\nrunroot = "%s/run"\ngraphroot = "%s/graph"\n[storage.options.overlay]\nskip_mount_home = "true"\n' \
    "$driver" "$1" "$1" >"$CONTAINERS_STORAGE_CONF"
}

has_image() { buildah inspect --type image "$1" >/dev/null 2>&1; }

# derive_image FROM NAME FILL [OPTION...]: the function FILL gets the image's root folder. The options are for buildah config.
derive_image() {
  local container
  container=$(buildah from --pull-never "$1")
  "$3" "$(buildah mount "$container")"
  buildah config "${@:4}" "$container"
  quietly buildah commit --rm --disable-compression "$container" "$2"
}

home_of() { dirname "$(dirname "$(realpath "$(command -v "$1")")")"; }

fill_base() {
  tar -C "$cache/sid" -cf - --exclude=./{opt,var,run,dev,tmp,usr/share,usr/lib/mysql*,usr/lib/go*,usr/sbin,usr/bin/mysql*} . | tar -C "$1" -xf -
  mkdir -p "$1/opt" && mkdir -m 1777 "$1/tmp"
  tar -C "$(home_of javac)" -chf - --exclude=src.zip --transform 's,^,jdk/,' bin conf lib | tar -C "$1/opt" -xf -
  cp -RL "$(home_of mvn)" "$1/opt/maven"
}

# localhost/base stands in for both of the Dockerfile's base images: a minimal Debian with this machine's JDK and Maven.
base_image() {
  has_image localhost/base && return
  say "Making the base image"
  derive_image scratch localhost/base fill_base --env PATH=/opt/jdk/bin:/opt/maven/bin:/usr/bin --env JAVA_HOME=/opt/jdk --env HOME=/root
}

# operator_image FOLDER NAME: builds the Dockerfile of the checkout in FOLDER.
operator_image() {
  base_image
  quietly buildah build --pull-never --build-arg BUILD_IMAGE=localhost/base --build-arg RUNTIME_IMAGE=localhost/base \
    --volume "$HOME/.m2:/root/.m2" --tag "$2" "$1"
}

fill_mysql() {
  cp -a "$cache/mysql-8.4" "$1/opt/mysql"
  chmod -R a+rX "$1/opt/mysql"
  install -m 755 "$root/dev/lib/mysql-entrypoint" "$1/usr/bin/"
}

# localhost/mysql:8.4 is conda-forge's server, with as much of the official image's behaviour as the tests use.
mysql_image() {
  base_image
  derive_image localhost/base localhost/mysql:8.4 fill_mysql --env PATH=/opt/mysql/bin:/usr/bin --user 999:999 --port 3306 \
    --entrypoint '["mysql-entrypoint"]' --cmd ''
}

# save_image NAME FILE
save_image() {
  rm -f "$2"
  quietly buildah push --disable-compression "$1" "docker-archive:$2:$1"
}
