# Turns the installed tree into what Debian 12 expects, just before the .deb is made.
set(root ${CPACK_TEMPORARY_DIRECTORY})
file(MAKE_DIRECTORY ${root}/etc/pego2mqtt)
file(MAKE_DIRECTORY ${root}/lib)
file(RENAME ${root}/usr/lib/systemd ${root}/lib/systemd)
execute_process(COMMAND gzip -9n ${root}/usr/share/man/man1/pego2mqtt.1 COMMAND_ERROR_IS_FATAL ANY)
