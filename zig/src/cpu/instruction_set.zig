//! The instruction sets that have kernels, and which of them this processor can run.

const std = @import("std");
const builtin = @import("builtin");

/// Within an architecture, slowest first.
pub const InstructionSet = enum {
    scalar,
    sse2,
    /// x86-64-v3.
    avx2,
    /// x86-64-v4 with VNNI.
    avx512,
    neon,
    /// NEON with the dot product.
    dotprod,
    /// WebAssembly's.
    simd128,

    pub fn vectorSetsOf(arch: std.Target.Cpu.Arch) []const InstructionSet {
        return switch (arch) {
            .x86_64 => &.{ .sse2, .avx2, .avx512 },
            .aarch64 => &.{ .neon, .dotprod },
            .wasm32 => &.{.simd128},
            else => &.{},
        };
    }

    pub fn isAvailable(set: InstructionSet) bool {
        const x86 = builtin.cpu.arch == .x86_64;
        return switch (set) {
            .scalar => true,
            .sse2 => x86,
            .avx2 => x86 and hasAvx2(),
            .avx512 => x86 and hasAvx2() and hasAvx512(),
            .neon => builtin.cpu.arch == .aarch64,
            .dotprod => builtin.cpu.arch == .aarch64 and hasDotProduct(),
            .simd128 => builtin.cpu.arch == .wasm32,
        };
    }
};

fn hasDotProduct() bool {
    const hwcap_asimddp = 1 << 20;
    return switch (builtin.os.tag) {
        .linux => std.c.getauxval(std.elf.AT_HWCAP) & hwcap_asimddp != 0,
        // Every Mac with an Arm processor has it.
        .macos => true,
        else => false,
    };
}

fn hasAvx2() bool {
    // SSE3, SSSE3, FMA, CMPXCHG16B, SSE4.1, SSE4.2, MOVBE, POPCNT, OSXSAVE, AVX and F16C.
    if (cpuid(0).eax < 7 or !hasBits(
        cpuid(1).ecx,
        &.{ 0, 9, 12, 13, 19, 20, 22, 23, 27, 28, 29 },
    )) return false;
    const avx2_and_bmi = hasBits(cpuid(7).ebx, &.{ 3, 5, 8 });
    const lzcnt = hasBits(cpuid(0x8000_0001).ecx, &.{5});
    return avx2_and_bmi and lzcnt and hasBits(savedRegisters(), &.{ 1, 2 });
}

fn hasAvx512() bool {
    const features = cpuid(7);
    const f_dq_cd_bw_vl = hasBits(features.ebx, &.{ 16, 17, 28, 30, 31 });
    const vnni = hasBits(features.ecx, &.{11});
    return f_dq_cd_bw_vl and vnni and hasBits(savedRegisters(), &.{ 5, 6, 7 });
}

fn hasBits(register: u32, bits: []const u5) bool {
    for (bits) |bit| if (register >> bit & 1 == 0) return false;
    return true;
}

fn cpuid(leaf: u32) struct { eax: u32, ebx: u32, ecx: u32 } {
    var eax: u32 = undefined;
    var ebx: u32 = undefined;
    var ecx: u32 = undefined;
    asm volatile ("cpuid"
        : [eax] "={eax}" (eax),
          [ebx] "={ebx}" (ebx),
          [ecx] "={ecx}" (ecx),
        : [leaf] "{eax}" (leaf),
          [subleaf] "{ecx}" (@as(u32, 0)),
        : .{ .edx = true });
    return .{ .eax = eax, .ebx = ebx, .ecx = ecx };
}

/// The register sets that the operating system keeps across a task switch.
fn savedRegisters() u32 {
    return asm volatile ("xgetbv"
        : [low] "={eax}" (-> u32),
        : [index] "{ecx}" (@as(u32, 0)),
        : .{ .edx = true });
}
