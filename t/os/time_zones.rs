//! Local time, and the files that it takes.

use rustix::fs::inotify;

use crate::*;

/// A zone file of version 1, in which time is two hours ahead from 1970-01-02 on.
fn zone_file() -> Vec<u8> {
    let counts = [0_u32, 0, 0, 1, 2, 4].map(u32::to_be_bytes).concat();
    let change = [&86400_u32.to_be_bytes()[..], &[1]].concat();
    let types = [0_u32, 7200].map(|offset| [&offset.to_be_bytes()[..], &[0, 0]].concat()).concat();
    [&b"TZif"[..], &[0; 16], &counts, &change, &types, b"OWN\0"].concat()
}

#[test]
fn tz_is_read_as_the_c_library_reads_it() {
    let folder = Folder::with("$P0 = decodelocaltime 1593604800\n $S0 = join ' ', $P0\n say $S0");
    fs::write(folder.path("zone"), zone_file()).unwrap();
    let zones = [
        ("TZ=", 12, 0),
        ("TZ=WEST5", 7, 0),
        ("TZ='<+03>-3'", 15, 0),
        ("TZ=WIN-1SUM", 14, 1),
        ("TZ=WIN-10SUM,M10.1.0,M4.1.0/3", 22, 0),
        ("TZ=WIN2SUM,M3.5.0/-1,M10.5.0/26", 11, 1),
        ("TZ=$PWD/zone", 14, 0),
        ("TZ=:zone TZDIR=$PWD", 14, 0),
        ("TZ=No/Such", 12, 0),
        ("TZ=/dev/zero", 12, 0),
    ];
    for (setting, hour, is_summer) in zones {
        let expected = format!("0 0 {hour} 1 7 2020 3 182 {is_summer}\n");
        assert_eq!(folder.output(&format!("export {setting}; conure a.pir")), expected, "{setting}");
    }
}

#[test]
fn only_local_time_outside_the_sandbox_opens_the_zone() {
    let (universal, local) =
        ("$S0 = gmtime 0\n $P0 = decodetime 0\n", "$S0 = localtime 0\n $P0 = decodelocaltime 0\n");
    for (statements, options, opens) in [
        (universal, "", false),
        (universal, "--sandbox", false),
        (local, "--sandbox", false),
        (local, "", true),
    ] {
        let (folder, watcher) =
            (Folder::with(statements), inotify::init(inotify::CreateFlags::NONBLOCK).unwrap());
        fs::write(folder.path("zone"), zone_file()).unwrap();
        inotify::add_watch(&watcher, folder.path("zone"), inotify::WatchFlags::OPEN).unwrap();
        folder.output(&format!("export TZ=$PWD/zone; conure {options} a.pir"));
        assert_eq!(rustix::io::read(&watcher, &mut [0; 256]).is_ok(), opens, "{options} {statements}");
    }
}
