const std = @import("std");
const InstructionSet = @import("src/cpu/instruction_set.zig").InstructionSet;

const Build = std.Build;
const Compile = Build.Step.Compile;
const Optimize = std.builtin.OptimizeMode;

/// What every part of one build shares.
const Project = struct {
    b: *Build,
    target: Build.ResolvedTarget,
    version: []const u8,
    /// The vector instruction sets that get kernels.
    vector_sets: []const InstructionSet,
    test_filters: []const []const u8,
    symbols: bool,
    mfx_headers: []const u8,
    has_scalar: bool = true,
    tests_on_vulkan: bool = false,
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
        .test_filters = b.option(
            []const []const u8,
            "test-filter",
            "Run the tests whose names contain this",
        ) orelse &.{},
        .symbols = b.option(
            bool,
            "symbols",
            "Keep debug information in optimised builds, for profiles and stack traces",
        ) orelse false,
        .mfx_headers = b.option(
            []const u8,
            "mfx-include",
            "Where Intel's headers are, for ptir.pc and test-c",
        ) orelse "/usr/include/mfx",
    };

    const fast = optimize orelse .ReleaseFast;
    const safe = optimize orelse .ReleaseSafe;
    const library = addLibrary(project, fast);
    addPlugin(project, fast);
    addWasm(project, fast);

    const kernel_tests = b.step(
        "test-kernels",
        "Test the kernels of each instruction set that this machine has",
    );
    for (project.vector_sets) |set| {
        if (canRun(project, set)) {
            kernel_tests.dependOn(&b.addRunArtifact(kernelTests(project, set, safe)).step);
        }
    }
    const cadence_tests = b.step("test-cadence", "Test decide and schedule");
    cadence_tests.dependOn(&b.addRunArtifact(b.addTest(.{
        .name = "cadence",
        .root_module = suite("cadence", newModule(project, test_root, target, safe)),
        .filters = project.test_filters,
    })).step);
    const core_tests = b.step("test-core", "Test the engine and the C ABI");
    core_tests.dependOn(&b.addRunArtifact(b.addTest(.{
        .name = "core",
        .root_module = suite("core", coreModule(project, test_root, optimize orelse .Debug, fast)),
        .filters = filtersOr(project, &.{ "abi.", "common.", "host.", "testing." }),
    })).step);
    const bytes_tests = addBytesTests(project);

    const all_tests = b.step("test", "Run test-kernels, test-cadence, test-core, test-vulkan and test-bytes");
    all_tests.dependOn(kernel_tests);
    all_tests.dependOn(cadence_tests);
    all_tests.dependOn(core_tests);
    all_tests.dependOn(addVulkanTests(project, optimize orelse .Debug, fast));
    if (project.test_filters.len == 0) all_tests.dependOn(bytes_tests);

    addCTests(project, library);
    addSpirv(project);
    addCommand(
        b,
        "simulate",
        "Make random calls: -- [CALLS] [SEED]",
        tool(project, "simulate", "tools/simulate.zig", safe, fast),
    );
    const bench = tool(project, "ptir-bench", "tools/bench/main.zig", fast, fast);
    addCommand(b, "bench", "Time kernels and modes: -- --help", bench);
    b.step("install-bench", "Build bin/ptir-bench").dependOn(&b.addInstallArtifact(bench, .{}).step);
}

/// package.json is the one place that states the version.
fn packageVersion(b: *Build) []const u8 {
    const text = b.build_root.handle.readFileAlloc(b.graph.io, "../package.json", b.allocator, .unlimited) catch
        @panic("cannot read package.json");
    const Package = struct { version: []const u8 };
    const package = std.json.parseFromSliceLeaky(
        Package,
        b.allocator,
        text,
        .{ .ignore_unknown_fields = true },
    ) catch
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

fn addLibrary(project: Project, optimize: Optimize) *Compile {
    const b = project.b;
    const module = coreModule(project, "src/library.zig", optimize, optimize);
    const library = b.addLibrary(.{
        .name = "ptir",
        .linkage = .dynamic,
        .root_module = module,
        .use_llvm = true,
    });
    b.installArtifact(library);
    b.installFile("include/ptir.h", "include/ptir.h");

    const pkg_config = b.addWriteFiles().add("ptir.pc", b.fmt(
        \\prefix=${{pcfiledir}}/../..
        \\
        \\Name: ptir
        \\Description: Turns interlaced and telecined video back into progressive frames
        \\Version: {s}
        \\Libs: -L${{prefix}}/lib -lptir
        \\Cflags: -I${{prefix}}/include -I{s}
        \\
    , .{ project.version, project.mfx_headers }));
    b.getInstallStep().dependOn(&b.addInstallFile(pkg_config, "lib/pkgconfig/ptir.pc").step);
    return library;
}

fn addPlugin(project: Project, optimize: Optimize) void {
    const b = project.b;
    const plugin = b.addLibrary(.{
        .name = "vsptir",
        .linkage = .dynamic,
        .root_module = coreModule(project, "src/plugin.zig", optimize, optimize),
        .use_llvm = true,
    });
    if (project.target.result.ofmt == .elf) plugin.setVersionScript(b.path("src/vapoursynth/exports.map"));
    b.step("vapoursynth", "Build the VapourSynth plug-in").dependOn(&b.addInstallArtifact(plugin, .{}).step);
}

fn addWasm(native: Project, optimize: Optimize) void {
    const b = native.b;
    var project = native;
    project.target = b.resolveTargetQuery(.{
        .cpu_arch = .wasm32,
        .os_tag = .freestanding,
        .cpu_features_add = std.Target.wasm.featureSet(&.{.simd128}),
    });
    project.vector_sets = &.{.simd128};
    project.has_scalar = false;
    const module = coreModule(project, "src/wasm.zig", optimize, optimize);
    const binary = b.addExecutable(.{ .name = "ptir", .root_module = module, .use_llvm = true });
    binary.entry = .disabled;
    binary.rdynamic = true;
    binary.stack_size = 4 << 20;

    const encode = b.addRunArtifact(b.addExecutable(.{
        .name = "base64_module",
        .root_module = newModule(native, "tools/base64_module.zig", b.graph.host, .Debug),
    }));
    encode.addArtifactArg(binary);
    const install = b.addInstallFile(encode.captureStdOut(.{}), "lib/ptir_wasm.js");
    b.step("wasm", "Build the WebAssembly module, in lib/ptir_wasm.js").dependOn(&install.step);
}

/// A module that reaches the kernels through the run-time dispatch, or without `kernel_optimize` has none.
fn coreModule(
    project: Project,
    root: []const u8,
    optimize: Optimize,
    kernel_optimize: ?Optimize,
) *Build.Module {
    const b = project.b;
    const module = newModule(project, root, project.target, optimize);
    module.link_libc = !isWasm(project.target);
    const options = b.addOptions();
    options.addOption(
        [:0]const u8,
        "version",
        b.allocator.dupeZ(u8, project.version) catch @panic("out of memory"),
    );
    for (std.enums.values(InstructionSet)) |set| {
        const built = if (set == .scalar) project.has_scalar else std.mem.indexOfScalar(
            InstructionSet,
            project.vector_sets,
            set,
        ) != null;
        options.addOption(bool, @tagName(set), built);
        if (built) inline for (.{ "kernel", "classifier" }) |part| {
            if (kernel_optimize) |mode| module.addObject(kernelObject(project, part, set, mode));
        };
    }
    options.addOption(bool, "tests_on_vulkan", project.tests_on_vulkan);
    module.addOptions("build_options", options);
    return module;
}

fn newModule(
    project: Project,
    root: []const u8,
    target: Build.ResolvedTarget,
    optimize: Optimize,
) *Build.Module {
    return project.b.createModule(.{
        .root_source_file = project.b.path(root),
        .target = target,
        .optimize = optimize,
        .pic = !isWasm(target),
        .strip = optimize != .Debug and !project.symbols,
    });
}

fn isWasm(target: Build.ResolvedTarget) bool {
    return target.result.cpu.arch.isWasm();
}

/// The pixel kernels and the classifier are apart, so that a change to one does not rebuild the other.
fn kernelObject(project: Project, comptime part: []const u8, set: InstructionSet, optimize: Optimize) *Compile {
    const b = project.b;
    const module = newModule(project, "src/" ++ part ++ "_object.zig", kernelTarget(project, set), optimize);
    module.link_libc = !isWasm(project.target);
    const options = b.addOptions();
    options.addOption([]const u8, "instruction_set", @tagName(set));
    module.addOptions("kernel_options", options);
    return b.addObject(.{ .name = b.fmt(part ++ "_{t}", .{set}), .root_module = module, .use_llvm = true });
}

fn kernelTarget(project: Project, set: InstructionSet) Build.ResolvedTarget {
    const x86 = std.Target.x86;
    var query = project.target.query;
    query.cpu_arch = project.target.result.cpu.arch;
    query.cpu_features_add = .empty;
    query.cpu_features_sub = .empty;
    query.cpu_model = switch (set) {
        .scalar, .neon, .dotprod => .baseline,
        .simd128 => return project.target,
        .sse2 => .{ .explicit = &x86.cpu.x86_64 },
        .avx2 => .{ .explicit = &x86.cpu.x86_64_v3 },
        .avx512 => .{ .explicit = &x86.cpu.x86_64_v4 },
    };
    if (set == .dotprod) query.cpu_features_add = std.Target.aarch64.featureSet(&.{.dotprod});
    if (set == .avx512) {
        query.cpu_features_add = x86.featureSet(&.{ .avx512vnni, .evex512 });
        query.cpu_features_sub = x86.featureSet(&.{.prefer_256_bit});
    }
    return project.b.resolveTargetQuery(query);
}

const test_root = "src/tests.zig";

fn suite(name: []const u8, module: *Build.Module) *Build.Module {
    const options = module.owner.addOptions();
    options.addOption([]const u8, "suite", name);
    module.addOptions("test_options", options);
    return module;
}

/// Every file that a test imports brings its own tests, which belong to another step.
fn filtersOr(project: Project, folders: []const []const u8) []const []const u8 {
    return if (project.test_filters.len > 0) project.test_filters else folders;
}

fn canRun(project: Project, set: InstructionSet) bool {
    return project.target.result.cpu.arch != project.b.graph.host.result.cpu.arch or set.isAvailable();
}

fn kernelTests(project: Project, set: InstructionSet, optimize: Optimize) *Compile {
    return project.b.addTest(.{
        .name = project.b.fmt("kernels_{t}", .{set}),
        .root_module = suite("kernels", newModule(project, test_root, kernelTarget(project, set), optimize)),
        .filters = project.test_filters,
        .use_llvm = true,
    });
}

fn tool(
    project: Project,
    name: []const u8,
    root: []const u8,
    optimize: Optimize,
    kernel_optimize: ?Optimize,
) *Compile {
    const module = newModule(project, root, project.target, optimize);
    module.addImport("internals", coreModule(project, "src/internals.zig", optimize, kernel_optimize));
    return project.b.addExecutable(.{ .name = name, .root_module = module });
}

fn addCommand(b: *Build, name: []const u8, description: []const u8, program: *Compile) void {
    const run = b.addRunArtifact(program);
    run.addArgs(b.args orelse &.{});
    b.step(name, description).dependOn(&run.step);
}

/// Whole streams, through the kernels that ship, must give the scalar twins' bytes.
fn addBytesTests(project: Project) *Build.Step {
    const b = project.b;
    const digest = tool(project, "digest", "tools/digest.zig", .Debug, .ReleaseFast);
    const scalar = b.addRunArtifact(digest);
    scalar.addArg("scalar");
    scalar.setEnvironmentVariable("PTIR_CPU", "scalar");
    const expected = scalar.captureStdOut(.{});

    const step = b.step("test-bytes", "Check that each instruction set of this machine gives the same bytes");
    for (project.vector_sets) |set| {
        if (canRun(project, set)) step.dependOn(compareDigests(b.addRunArtifact(digest), set, expected));
    }

    var arm = project;
    arm.target = b.resolveTargetQuery(.{ .cpu_arch = .aarch64, .os_tag = .linux, .abi = .musl });
    // A build takes long, so one set is tested against its twins and the other by its bytes.
    arm.vector_sets = &.{.dotprod};
    arm.has_scalar = false;
    const arm_step = b.step("test-aarch64", "Test the Arm kernels under qemu-aarch64");
    arm_step.dependOn(&emulate(b, kernelTests(arm, .neon, .ReleaseSafe)).step);
    arm_step.dependOn(compareDigests(
        emulate(b, tool(arm, "digest", "tools/digest.zig", .ReleaseFast, .ReleaseFast)),
        .dotprod,
        expected,
    ));
    return step;
}

fn compareDigests(digest: *Build.Step.Run, set: InstructionSet, expected: Build.LazyPath) *Build.Step {
    digest.setEnvironmentVariable("PTIR_CPU", @tagName(set));
    digest.addArg(@tagName(set));
    digest.addFileArg(expected);
    digest.expectExitCode(0);
    return &digest.step;
}

fn emulate(b: *Build, program: *Compile) *Build.Step.Run {
    const run = b.addSystemCommand(&.{"qemu-aarch64"});
    run.addArtifactArg(program);
    return run;
}

fn addVulkanTests(project: Project, optimize: Optimize, kernel_optimize: Optimize) *Build.Step {
    const b = project.b;
    var on_vulkan = project;
    on_vulkan.tests_on_vulkan = true;
    const module = suite("vulkan", coreModule(on_vulkan, test_root, optimize, kernel_optimize));
    // Run as a plain program, it names the tests that it skips, and no result outlives a driver.
    const run: *Build.Step.Run = .create(b, "run test vulkan");
    run.addArtifactArg(b.addTest(.{
        .name = "vulkan",
        .root_module = module,
        .filters = filtersOr(project, &.{ "abi.", "vulkan." }),
    }));
    const step = b.step("test-vulkan", "Test the Vulkan backend against the CPU's");
    step.dependOn(&run.step);
    return step;
}

fn addSpirv(project: Project) void {
    const b = project.b;
    const program = tool(project, "spirv", "tools/spirv.zig", .Debug, null);
    for ([_][3][]const u8{
        .{ "spirv", "write", "Compile the shaders again; needs glslangValidator and spirv-val" },
        .{ "test-spirv", "check", "Check that the committed SPIR-V is current and valid; needs spirv-val" },
    }) |command| {
        const run = b.addRunArtifact(program);
        run.addArg(command[1]);
        run.addDirectoryArg(b.path("src/vulkan"));
        _ = run.addOutputDirectoryArg("include");
        run.has_side_effects = true;
        b.step(command[0], command[2]).dependOn(&run.step);
    }
}

fn addCTests(project: Project, library: *Compile) void {
    const b = project.b;
    const step = b.step("test-c", "Check layouts against Intel's and Vulkan's headers, and run the C example");

    const checker = tool(project, "layout_check", "tools/layout_check.zig", .Debug, null);
    const layout_check = b.addRunArtifact(checker);
    const assertions = cProgram(project, "layouts", layout_check.captureStdOut(.{ .basename = "layouts.c" }));
    step.dependOn(&b.addRunArtifact(assertions).step);

    const plugin_check = b.addRunArtifact(checker);
    plugin_check.addArg("vapoursynth");
    const plugin_assertions = cProgram(
        project,
        "plugin_layouts",
        plugin_check.captureStdOut(.{ .basename = "layouts.c" }),
    );
    if (b.option([]const u8, "vapoursynth-include", "Where VapourSynth4.h is, for test-vapoursynth")) |folder| {
        plugin_assertions.root_module.addSystemIncludePath(.{ .cwd_relative = folder });
    }
    b.step("test-vapoursynth", "Check layouts against VapourSynth's header")
        .dependOn(&b.addRunArtifact(plugin_assertions).step);

    const example = cProgram(project, "inverse_telecine", b.path("../examples/inverse_telecine.c"));
    example.root_module.linkLibrary(library);
    for ([_][]const u8{ "auto", "software", "hardware" }) |implementation| {
        const run = b.addRunArtifact(example);
        run.addArg(implementation);
        run.expectExitCode(0);
        step.dependOn(&run.step);
    }
}

fn cProgram(project: Project, name: []const u8, source: Build.LazyPath) *Compile {
    const b = project.b;
    const module = b.createModule(.{
        .target = project.target,
        .optimize = .ReleaseFast,
        .link_libc = true,
        .strip = true,
    });
    module.addCSourceFile(.{ .file = source, .flags = &.{ "-std=c11", "-Wall", "-Wextra", "-Werror" } });
    module.addSystemIncludePath(.{ .cwd_relative = project.mfx_headers });
    module.addIncludePath(b.path("include"));
    return b.addExecutable(.{ .name = name, .root_module = module });
}
