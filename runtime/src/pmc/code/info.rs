//! What `interpinfo` reports.

use conure_pbc::Op;

use super::flags::FAST_CORE;
use crate::Vm;
use crate::constants::Constants;
use crate::error::{ErrorType, Res, fail};
use crate::heap::{Pmc, Str};
use crate::limits::Outside;
use crate::value::Value;

/// The heap counts bytes and not objects, so its counts are in cells of this size.
const CELL_BYTES: usize = 16;

constants! {
    /// A question for `interpinfo`.
    Info {
        TotalMemAlloc "INTERPINFO_TOTAL_MEM_ALLOC" = 1,
        DodRuns "INTERPINFO_DOD_RUNS",
        CollectRuns "INTERPINFO_COLLECT_RUNS",
        ActivePmcs "INTERPINFO_ACTIVE_PMCS",
        ActiveBuffers "INTERPINFO_ACTIVE_BUFFERS",
        TotalPmcs "INTERPINFO_TOTAL_PMCS",
        TotalBuffers "INTERPINFO_TOTAL_BUFFERS",
        HeaderAllocsSinceCollect "INTERPINFO_HEADER_ALLOCS_SINCE_COLLECT",
        MemAllocsSinceCollect "INTERPINFO_MEM_ALLOCS_SINCE_COLLECT",
        TotalCopied "INTERPINFO_TOTAL_COPIED",
        ImpatientPmcs "INTERPINFO_IMPATIENT_PMCS",
        LazyDodRuns "INTERPINFO_LAZY_DOD_RUNS",
        ExtendedPmcs "INTERPINFO_EXTENDED_PMCS",
        CurrentRuncore "INTERPINFO_CURRENT_RUNCORE",
        CurrentSub "INTERPINFO_CURRENT_SUB",
        CurrentCont "INTERPINFO_CURRENT_CONT",
        CurrentObject "INTERPINFO_CURRENT_OBJECT",
        CurrentLexpad "INTERPINFO_CURRENT_LEXPAD",
        ExecutableFullname "INTERPINFO_EXECUTABLE_FULLNAME",
        ExecutableBasename "INTERPINFO_EXECUTABLE_BASENAME",
        RuntimePrefix "INTERPINFO_RUNTIME_PREFIX",
    }
}

fn illegal<T>() -> Res<T> {
    fail(ErrorType::Unimplemented, "illegal argument in interpinfo")
}

impl Vm {
    pub(crate) fn int_info(&mut self, what: i64) -> Res<i64> {
        use Info::*;
        let (stats, young) = (self.heap.stats, self.heap.young_bytes());
        let count = match Info::numbered(what) {
            Some(DodRuns) => {
                (stats.minor_collections + stats.major_collections - stats.debugging_collections) as usize
            }
            Some(LazyDodRuns) => return Ok(self.types.code.lazy_sweeps),
            Some(CollectRuns) => return Ok(self.types.code.collects),
            Some(CurrentRuncore) => return Ok(FAST_CORE),
            Some(TotalMemAlloc) => stats.old_bytes + young,
            Some(ActivePmcs | ActiveBuffers | TotalPmcs | TotalBuffers) => {
                (stats.old_bytes + young) / CELL_BYTES
            }
            Some(HeaderAllocsSinceCollect | MemAllocsSinceCollect) => young / CELL_BYTES,
            Some(ImpatientPmcs) => self.heap.impatient.len(),
            // Nothing is ever moved, and no PMC has an extension.
            Some(TotalCopied | ExtendedPmcs) => 0,
            _ => return illegal(),
        };
        Ok(count as i64)
    }

    pub(crate) fn pmc_info(&mut self, what: i64) -> Res<Pmc> {
        match Info::numbered(what) {
            Some(Info::CurrentSub) => Ok(self.frame.sub()),
            Some(Info::CurrentCont) => Ok(self.return_continuation(self.frame)),
            Some(Info::CurrentObject) => Ok(self.current_object()),
            Some(Info::CurrentLexpad) => Ok(self.pad_of(self.frame)),
            _ => illegal(),
        }
    }

    #[expect(clippy::disallowed_methods, reason = "it asks the system only with a permit")]
    pub(crate) fn string_info(&mut self, what: i64) -> Res<Str> {
        let permit = self.permit(Outside::Environment).ok();
        let executable = || permit.and_then(|_| std::env::current_exe().ok()).unwrap_or_default();
        let path = match Info::numbered(what) {
            Some(Info::ExecutableFullname) => executable(),
            Some(Info::ExecutableBasename) => executable().file_name().unwrap_or_default().into(),
            Some(Info::RuntimePrefix) if self.search.prefix.as_os_str().is_empty() => {
                permit.and_then(|_| std::env::current_dir().ok()).unwrap_or_else(|| ".".into())
            }
            Some(Info::RuntimePrefix) => self.search.prefix_from_here(),
            _ => return illegal(),
        };
        Ok(self.heap.str_from(&path.to_string_lossy()))
    }

    /// The first argument, unless the call was plainly not that of a method. A sub that may ask
    /// this keeps its arguments, as one with `get_params` does.
    fn current_object(&self) -> Pmc {
        let call = self.frame.return_point().and_then(|(caller, pc)| Some(caller.code().instruction(pc)?.op));
        let rare = self.rare_extras(self.frame);
        match rare.and_then(|rare| rare.invocant.non_null().map(Value::Pmc).or(rare.arguments.first())) {
            _ if matches!(call, Some(Op::CallPmc | Op::CallNamed | Op::Invokecc | Op::Invoke)) => Pmc::NULL,
            Some(Value::Pmc(object)) => object,
            _ => Pmc::NULL,
        }
    }
}
