//! Makes a use of freed memory show, under GC stress: by its content, and to Valgrind, which cannot otherwise see the
//! cells inside a block.

/// As a tag it is no type, and as a word it is no address.
const POISON: u8 = 0xfe;

/// The numbers of Memcheck's client requests.
#[derive(Clone, Copy)]
enum Access {
    Forbidden = 0x4d43_0000,
    Uninitialised = 0x4d43_0001,
}

/// # Safety
/// The memory is the heap's, and holds no live object.
pub unsafe fn poison(start: *mut u8, len: usize) {
    tell_valgrind(Access::Uninitialised, start, len);
    // SAFETY: the contract.
    unsafe { start.write_bytes(POISON, len) };
    tell_valgrind(Access::Forbidden, start, len);
}

/// Call this before memory that may have been poisoned is used again.
pub fn unpoison(start: *mut u8, len: usize) {
    tell_valgrind(Access::Uninitialised, start, len);
}

fn tell_valgrind(access: Access, start: *mut u8, len: usize) {
    let _request = [access as usize, start.addr(), len, 0, 0, 0];
    // SAFETY: a processor does nothing for this, as the rotations add up to two whole turns. Valgrind takes the
    // sequence for a request, which it reads through `rax` and answers in `rdx`.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") &raw const _request,
            inout("rdx") 0_usize => _,
            options(nostack),
        );
    }
}
