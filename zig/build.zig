const std = @import("std");
const InstructionSet = @import("src/cpu/instruction_set.zig").InstructionSet;

const Build = std.Build;
const Optimize = std.builtin.OptimizeMode;

/// What every part of one build shares.
const Project = struct {
    b: *Build,
    target: Build.ResolvedTarget,
    version: []const u8,
    /// The vector instruction sets that get kernels. The scalar twins are always built.
    vector_sets: []const InstructionSet,
    test_filters: []const []const u8,
    symbols: bool,
};

pub fn build(b: *Build) void {
    const optimize = b.option(Optimize, "optimize", "Default: ReleaseFast, and safety-checked for tests");
    const target = b.standardTargetOptions(.{ .default_target = .{ .cpu_model = .baseline } });
    const only = b.option(InstructionSet, "isa", "Build the kernels of one instruction set only");
    const project: Project = .{
        .b = b,
        .target = target,
        .version = packageVersion(b),
        .vector_sets = vectorSets(b, target.result.cpu.arch, only),
        .test_filters = b.option([]const []const u8, "test-filter", "Run the tests whose names contain this") orelse &.{},
        .symbols = b.option(bool, "symbols", "Keep debug information in optimised builds, for profiles and stack traces") orelse false,
    };

    addLibrary(project, optimize orelse .ReleaseFast);

    const test_step = b.step("test", "Run test-kernels and test-core");
    test_step.dependOn(addKernelTests(project, optimize orelse .ReleaseSafe));
    test_step.dependOn(addCoreTests(project, optimize orelse .Debug));
}

/// package.json is the one place that states the version.
fn packageVersion(b: *Build) []const u8 {
    const text = b.build_root.handle.readFileAlloc(b.graph.io, "../package.json", b.allocator, .unlimited) catch
        @panic("cannot read package.json");
    const Package = struct { version: []const u8 };
    const package = std.json.parseFromSliceLeaky(Package, b.allocator, text, .{ .ignore_unknown_fields = true }) catch
        @panic("package.json has no version");
    return package.version;
}

fn vectorSets(b: *Build, arch: std.Target.Cpu.Arch, only: ?InstructionSet) []const InstructionSet {
    const all = InstructionSet.vectorSetsOf(arch);
    const set = only orelse return all;
    if (set == .scalar) return &.{};
    if (std.mem.indexOfScalar(InstructionSet, all, set) == null) @panic("-Disa names another architecture");
    return b.allocator.dupe(InstructionSet, &.{set}) catch @panic("out of memory");
}

fn addLibrary(project: Project, optimize: Optimize) void {
    const b = project.b;
    const module = coreModule(project, "src/library.zig", optimize, optimize);
    const library = b.addLibrary(.{ .name = "ptir", .linkage = .dynamic, .root_module = module, .use_llvm = true });
    b.installArtifact(library);
    b.installFile("include/ptir.h", "include/ptir.h");

    const pkg_config = b.addWriteFiles().add("ptir.pc", b.fmt(
        \\prefix=${{pcfiledir}}/../..
        \\
        \\Name: ptir
        \\Description: Turns interlaced and telecined video back into progressive frames
        \\Version: {s}
        \\Libs: -L${{prefix}}/lib -lptir
        \\Cflags: -I${{prefix}}/include -I/usr/include/mfx
        \\
    , .{project.version}));
    b.getInstallStep().dependOn(&b.addInstallFile(pkg_config, "lib/pkgconfig/ptir.pc").step);
}

/// A module that reaches the kernels through the run-time dispatch.
fn coreModule(project: Project, root: []const u8, optimize: Optimize, kernel_optimize: Optimize) *Build.Module {
    const b = project.b;
    const module = newModule(project, root, project.target, optimize);
    module.link_libc = true;
    const options = b.addOptions();
    options.addOption([:0]const u8, "version", b.allocator.dupeZ(u8, project.version) catch @panic("out of memory"));
    for (std.enums.values(InstructionSet)) |set| {
        const built = set == .scalar or std.mem.indexOfScalar(InstructionSet, project.vector_sets, set) != null;
        options.addOption(bool, @tagName(set), built);
        if (built) module.addObject(kernelObject(project, set, kernel_optimize));
    }
    module.addOptions("build_options", options);
    return module;
}

fn newModule(project: Project, root: []const u8, target: Build.ResolvedTarget, optimize: Optimize) *Build.Module {
    return project.b.createModule(.{
        .root_source_file = project.b.path(root),
        .target = target,
        .optimize = optimize,
        .pic = true,
        .strip = optimize != .Debug and !project.symbols,
    });
}

fn kernelObject(project: Project, set: InstructionSet, optimize: Optimize) *Build.Step.Compile {
    const b = project.b;
    const module = newModule(project, "src/kernel_object.zig", kernelTarget(project, set), optimize);
    module.link_libc = true;
    const options = b.addOptions();
    options.addOption([]const u8, "instruction_set", @tagName(set));
    module.addOptions("kernel_options", options);
    return b.addObject(.{ .name = b.fmt("kernels_{t}", .{set}), .root_module = module, .use_llvm = true });
}

fn kernelTarget(project: Project, set: InstructionSet) Build.ResolvedTarget {
    const x86 = std.Target.x86;
    var query = project.target.query;
    query.cpu_arch = project.target.result.cpu.arch;
    query.cpu_features_add = .empty;
    query.cpu_features_sub = .empty;
    query.cpu_model = switch (set) {
        .scalar, .neon => .baseline,
        .sse2 => .{ .explicit = &x86.cpu.x86_64 },
        .avx2 => .{ .explicit = &x86.cpu.x86_64_v3 },
        .avx512 => .{ .explicit = &x86.cpu.x86_64_v4 },
    };
    if (set == .avx512) {
        query.cpu_features_add = x86.featureSet(&.{ .avx512vnni, .evex512 });
        query.cpu_features_sub = x86.featureSet(&.{.prefer_256_bit});
    }
    return project.b.resolveTargetQuery(query);
}

fn addKernelTests(project: Project, optimize: Optimize) *Build.Step {
    const b = project.b;
    const step = b.step("test-kernels", "Test the kernels of each instruction set that this machine has");
    const native = project.target.result.cpu.arch == b.graph.host.result.cpu.arch;
    for (project.vector_sets) |set| {
        if (native and !set.isAvailable()) continue;
        const tests = b.addTest(.{
            .name = b.fmt("kernels_{t}", .{set}),
            .root_module = newModule(project, "src/kernel_tests.zig", kernelTarget(project, set), optimize),
            .filters = project.test_filters,
            .use_llvm = true,
        });
        step.dependOn(&b.addRunArtifact(tests).step);
    }
    return step;
}

fn addCoreTests(project: Project, optimize: Optimize) *Build.Step {
    const b = project.b;
    const tests = b.addTest(.{
        .name = "core",
        .root_module = coreModule(project, "src/core_tests.zig", optimize, .ReleaseSafe),
        .filters = project.test_filters,
    });
    const step = b.step("test-core", "Test the planner, the engine and the C ABI");
    step.dependOn(&b.addRunArtifact(tests).step);
    return step;
}
