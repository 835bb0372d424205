source_filename = "main.8f81e49356787d17-cgu.0"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

@vtable.0 = private constant <{ [24 x i8], ptr, ptr, ptr }> <{ [24 x i8] c"\00\00\00\00\00\00\00\00\08\00\00\00\00\00\00\00\08\00\00\00\00\00\00\00", ptr @"_ZN4core3ops8function6FnOnce40call_once$u7b$$u7b$vtable.shim$u7d$$u7d$17h601a936d8304b915E", ptr @"_ZN3std2rt10lang_start28_$u7b$$u7b$closure$u7d$$u7d$17he6dd0c326092176dE", ptr @"_ZN3std2rt10lang_start28_$u7b$$u7b$closure$u7d$$u7d$17he6dd0c326092176dE" }>, align 8, !dbg !0
@__rustc_debug_gdb_scripts_section__ = linkonce_odr unnamed_addr constant [34 x i8] c"\01gdb_load_rust_pretty_printers.py\00", section ".debug_gdb_scripts", align 1

; Function Attrs: inlinehint mustprogress nofree norecurse nosync nounwind nonlazybind willreturn memory(none) uwtable
define internal fastcc i8 @_RNvXsZ_NtCs75vJTIYSa2J_3std7processuNtB5_11Termination6report() unnamed_addr #0 {
  unreachable
}

; Function Attrs: nonlazybind uwtable
define hidden noundef i64 @_ZN3std2rt10lang_start17h37ec48243b8dd23aE(ptr noundef nonnull %main, i64 noundef %argc, ptr noundef %argv, i8 noundef %sigpipe) unnamed_addr #1 !dbg !33 {
start:
  %_7 = alloca [8 x i8], align 8
    #dbg_value(ptr %main, !42, !DIExpression(), !48)
    #dbg_value(i64 %argc, !43, !DIExpression(), !48)
    #dbg_value(ptr %argv, !44, !DIExpression(), !48)
    #dbg_value(i8 %sigpipe, !45, !DIExpression(), !48)
  call void @llvm.lifetime.start.p0(ptr nonnull %_7), !dbg !49
  store ptr %main, ptr %_7, align 8, !dbg !49
  %_0 = call noundef i64 @_RNvNtCs75vJTIYSa2J_3std2rt19lang_start_internal(ptr noundef nonnull %_7, ptr noalias noundef readonly align 8 captures(address, read_provenance) dereferenceable(48) @vtable.0, i64 noundef %argc, ptr noundef %argv, i8 noundef %sigpipe), !dbg !50
  call void @llvm.lifetime.end.p0(ptr nonnull %_7), !dbg !51
  ret i64 %_0, !dbg !52
}

; Function Attrs: inlinehint nonlazybind uwtable
define internal noundef i32 @"_ZN3std2rt10lang_start28_$u7b$$u7b$closure$u7d$$u7d$17he6dd0c326092176dE"(ptr noalias noundef readonly align 8 captures(none) dereferenceable(8) %_1) unnamed_addr #2 !dbg !53 {
start:
    #dbg_value(ptr %_1, !59, !DIExpression(DW_OP_deref), !60)
  %_4 = load ptr, ptr %_1, align 8, !dbg !61, !nonnull !23, !noundef !23
  tail call fastcc void @_ZN3std3sys9backtrace28__rust_begin_short_backtrace17hafa657e659eb3b9aE(ptr noundef nonnull %_4) #9, !dbg !62
  ret i32 0, !dbg !63
}

; Function Attrs: noinline nonlazybind uwtable
define internal fastcc void @_ZN3std3sys9backtrace28__rust_begin_short_backtrace17hafa657e659eb3b9aE(ptr noundef nonnull readonly captures(none) %f) unnamed_addr #3 !dbg !64 {
start:
    #dbg_declare(ptr poison, !72, !DIExpression(), !76)
    #dbg_value(ptr %f, !71, !DIExpression(), !77)
    #dbg_declare(ptr poison, !78, !DIExpression(), !86)
    #dbg_value(ptr %f, !88, !DIExpression(), !99)
    #dbg_declare(ptr poison, !95, !DIExpression(), !101)
  tail call void %f(), !dbg !101
  tail call void asm sideeffect "", "~{memory}"() #10, !dbg !102, !srcloc !103
  ret void, !dbg !104
}

; Function Attrs: inlinehint nonlazybind uwtable
define internal noundef i32 @"_ZN4core3ops8function6FnOnce40call_once$u7b$$u7b$vtable.shim$u7d$$u7d$17h601a936d8304b915E"(ptr noundef readonly captures(none) %_1) unnamed_addr #2 personality ptr @rust_eh_personality !dbg !105 {
start:
    #dbg_value(ptr %_1, !110, !DIExpression(), !114)
    #dbg_declare(ptr poison, !111, !DIExpression(), !115)
  %0 = load ptr, ptr %_1, align 8, !dbg !115, !nonnull !23, !noundef !23
    #dbg_value(ptr %0, !59, !DIExpression(), !116)
    #dbg_value(ptr %0, !122, !DIExpression(), !125)
    #dbg_declare(ptr poison, !123, !DIExpression(), !126)
    #dbg_value(ptr undef, !59, !DIExpression(DW_OP_deref), !116)
  tail call fastcc void @_ZN3std3sys9backtrace28__rust_begin_short_backtrace17hafa657e659eb3b9aE(ptr noundef nonnull readonly %0) #9, !dbg !127, !noalias !128
  ret i32 0, !dbg !115
}

; Function Attrs: inlinehint nonlazybind uwtable
define internal fastcc i32 @_ZN4core3ops8function6FnOnce9call_once17h13a4f7fbda08a6c5E(ptr noundef nonnull readonly captures(none) %0) unnamed_addr #2 {
  unreachable
}

; Function Attrs: inlinehint nonlazybind uwtable
define internal fastcc void @_ZN4core3ops8function6FnOnce9call_once17h4867892155c980b0E(ptr noundef nonnull readonly captures(none) %_1) unnamed_addr #2 {
  unreachable
}

; Function Attrs: nonlazybind uwtable
define hidden void @_ZN4main4main17h2dd6e7c25b480450E() unnamed_addr #1 !dbg !131 {
start:
  call fastcc void @_ZN4main5entry17hb44488200f90830bE() #9, !dbg !134
  ret void, !dbg !135
}

; Function Attrs: noinline nonlazybind uwtable
define internal fastcc void @_ZN4main5entry17hb44488200f90830bE() unnamed_addr #3 !dbg !136 {
start:
  %g1 = alloca [4 x i8], align 4
    #dbg_declare(ptr %g1, !138, !DIExpression(), !140)
    #dbg_declare(ptr poison, !141, !DIExpression(), !144)
    #dbg_value(i32 1, !146, !DIExpression(), !153)
  store i32 1, ptr %g1, align 4, !dbg !155
  tail call void @probe(i32 noundef 1) #11, !dbg !156
  tail call void asm sideeffect "", "~{memory}"() #10, !dbg !157, !srcloc !103
  store i32 1, ptr %g1, align 4, !dbg !158
  call void asm sideeffect "", "r,~{memory}"(ptr nonnull %g1) #10, !dbg !158, !srcloc !103
  ret void, !dbg !159
}

; Function Attrs: noinline nounwind nonlazybind uwtable
define dso_local void @probe(i32 noundef %site) unnamed_addr #4 !dbg !160 {
start:
  %0 = alloca [4 x i8], align 4
    #dbg_value(i32 %site, !164, !DIExpression(), !165)
    #dbg_value(i32 %site, !166, !DIExpression(), !169)
  call void @llvm.lifetime.start.p0(ptr nonnull %0), !dbg !171
  store i32 %site, ptr %0, align 4, !dbg !171
  call void asm sideeffect "", "r,~{memory}"(ptr nonnull %0) #10, !dbg !171, !srcloc !103
  call void @llvm.lifetime.end.p0(ptr nonnull %0), !dbg !171
  ret void, !dbg !172
}

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.start.p0(ptr captures(none)) #5

; Function Attrs: nonlazybind uwtable
declare noundef i64 @_RNvNtCs75vJTIYSa2J_3std2rt19lang_start_internal(ptr noundef nonnull, ptr noalias noundef readonly align 8 captures(address, read_provenance) dereferenceable(48), i64 noundef, ptr noundef, i8 noundef) unnamed_addr #1

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.end.p0(ptr captures(none)) #5

; Function Attrs: nounwind nonlazybind uwtable
declare noundef range(i32 0, 10) i32 @rust_eh_personality(i32 noundef, i32 noundef, i64 noundef, ptr noundef, ptr noundef) unnamed_addr #6

; Function Attrs: nonlazybind
define i32 @main(i32 %0, ptr %1) unnamed_addr #7 {
top:
  %2 = load volatile i8, ptr @__rustc_debug_gdb_scripts_section__, align 1
  %3 = sext i32 %0 to i64
  %4 = call i64 @_ZN3std2rt10lang_start17h37ec48243b8dd23aE(ptr @_ZN4main4main17h2dd6e7c25b480450E, i64 %3, ptr %1, i8 0)
  %5 = trunc i64 %4 to i32
  ret i32 %5
}

; Function Attrs: nocallback nofree nosync nounwind willreturn memory(inaccessiblemem: readwrite)
declare void @llvm.experimental.noalias.scope.decl(metadata) #8

attributes #0 = { inlinehint mustprogress nofree norecurse nosync nounwind nonlazybind willreturn memory(none) uwtable "probe-stack"="inline-asm" "target-cpu"="x86-64" }
attributes #1 = { nonlazybind uwtable "probe-stack"="inline-asm" "target-cpu"="x86-64" }
attributes #2 = { inlinehint nonlazybind uwtable "probe-stack"="inline-asm" "target-cpu"="x86-64" }
attributes #3 = { noinline nonlazybind uwtable "probe-stack"="inline-asm" "target-cpu"="x86-64" }
attributes #4 = { noinline nounwind nonlazybind uwtable "probe-stack"="inline-asm" "target-cpu"="x86-64" }
attributes #5 = { mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite) }
attributes #6 = { nounwind nonlazybind uwtable "probe-stack"="inline-asm" "target-cpu"="x86-64" }
attributes #7 = { nonlazybind "target-cpu"="x86-64" }
attributes #8 = { nocallback nofree nosync nounwind willreturn memory(inaccessiblemem: readwrite) }
attributes #9 = { noinline }
attributes #10 = { nounwind }
attributes #11 = { noinline nounwind }

!llvm.module.flags = !{!24, !25, !26, !27, !28}
!llvm.ident = !{!29}
!llvm.dbg.cu = !{!30}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "<std::rt::lang_start::{closure_env#0}<()> as core::ops::function::Fn<()>>::{vtable}", scope: null, file: !2, type: !3, isLocal: true, isDefinition: true)
!2 = !DIFile(filename: "<unknown>", directory: "")
!3 = !DICompositeType(tag: DW_TAG_structure_type, name: "<std::rt::lang_start::{closure_env#0}<()> as core::ops::function::Fn<()>>::{vtable_type}", file: !2, size: 384, align: 64, flags: DIFlagArtificial, elements: !4, vtableHolder: !14, templateParams: !23, identifier: "706ba4f8cc340ccef5551a1de073c71e")
!4 = !{!5, !8, !10, !11, !12, !13}
!5 = !DIDerivedType(tag: DW_TAG_member, name: "drop_in_place", scope: !3, file: !2, baseType: !6, size: 64, align: 64)
!6 = !DIDerivedType(tag: DW_TAG_pointer_type, name: "*const ()", baseType: !7, size: 64, align: 64, dwarfAddressSpace: 0)
!7 = !DIBasicType(name: "()", encoding: DW_ATE_unsigned)
!8 = !DIDerivedType(tag: DW_TAG_member, name: "size", scope: !3, file: !2, baseType: !9, size: 64, align: 64, offset: 64)
!9 = !DIBasicType(name: "usize", size: 64, encoding: DW_ATE_unsigned)
!10 = !DIDerivedType(tag: DW_TAG_member, name: "align", scope: !3, file: !2, baseType: !9, size: 64, align: 64, offset: 128)
!11 = !DIDerivedType(tag: DW_TAG_member, name: "__method3", scope: !3, file: !2, baseType: !6, size: 64, align: 64, offset: 192)
!12 = !DIDerivedType(tag: DW_TAG_member, name: "__method4", scope: !3, file: !2, baseType: !6, size: 64, align: 64, offset: 256)
!13 = !DIDerivedType(tag: DW_TAG_member, name: "__method5", scope: !3, file: !2, baseType: !6, size: 64, align: 64, offset: 320)
!14 = !DICompositeType(tag: DW_TAG_structure_type, name: "{closure_env#0}<()>", scope: !15, file: !2, size: 64, align: 64, elements: !18, templateParams: !23, identifier: "e1708fe5066725e9629056213a47cdd3")
!15 = !DINamespace(name: "lang_start", scope: !16)
!16 = !DINamespace(name: "rt", scope: !17)
!17 = !DINamespace(name: "std", scope: null)
!18 = !{!19}
!19 = !DIDerivedType(tag: DW_TAG_member, name: "main", scope: !14, file: !2, baseType: !20, size: 64, align: 64)
!20 = !DIDerivedType(tag: DW_TAG_pointer_type, name: "fn()", baseType: !21, size: 64, align: 64, dwarfAddressSpace: 0)
!21 = !DISubroutineType(types: !22)
!22 = !{null}
!23 = !{}
!24 = !{i32 8, !"PIC Level", i32 2}
!25 = !{i32 7, !"PIE Level", i32 2}
!26 = !{i32 2, !"RtLibUseGOT", i32 1}
!27 = !{i32 7, !"Dwarf Version", i32 4}
!28 = !{i32 2, !"Debug Info Version", i32 3}
!29 = !{!"rustc version 1.96.0 (ac68faa20 2026-05-25)"}
!30 = distinct !DICompileUnit(language: DW_LANG_Rust, file: !31, producer: "clang LLVM (rustc version 1.96.0 (ac68faa20 2026-05-25))", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, globals: !32, splitDebugInlining: false, nameTableKind: None)
!31 = !DIFile(filename: "main.rs/@/main.8f81e49356787d17-cgu.0", directory: "")
!32 = !{!0}
!33 = distinct !DISubprogram(name: "lang_start<()>", linkageName: "_ZN3std2rt10lang_start17h37ec48243b8dd23aE", scope: !16, file: !34, line: 199, type: !35, scopeLine: 199, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !30, templateParams: !46, retainedNodes: !41)
!34 = !DIFile(filename: "library/std/src/rt.rs", directory: "", checksumkind: CSK_MD5, checksum: "83eadca7bec2ebce94abb46f51902baa")
!35 = !DISubroutineType(types: !36)
!36 = !{!37, !20, !37, !38, !40}
!37 = !DIBasicType(name: "isize", size: 64, encoding: DW_ATE_signed)
!38 = !DIDerivedType(tag: DW_TAG_pointer_type, name: "*const *const u8", baseType: !39, size: 64, align: 64, dwarfAddressSpace: 0)
!39 = !DIDerivedType(tag: DW_TAG_pointer_type, name: "*const u8", baseType: !40, size: 64, align: 64, dwarfAddressSpace: 0)
!40 = !DIBasicType(name: "u8", size: 8, encoding: DW_ATE_unsigned)
!41 = !{!42, !43, !44, !45}
!42 = !DILocalVariable(name: "main", arg: 1, scope: !33, file: !34, line: 200, type: !20)
!43 = !DILocalVariable(name: "argc", arg: 2, scope: !33, file: !34, line: 201, type: !37)
!44 = !DILocalVariable(name: "argv", arg: 3, scope: !33, file: !34, line: 202, type: !38)
!45 = !DILocalVariable(name: "sigpipe", arg: 4, scope: !33, file: !34, line: 203, type: !40)
!46 = !{!47}
!47 = !DITemplateTypeParameter(name: "T", type: !7)
!48 = !DILocation(line: 0, scope: !33)
!49 = !DILocation(line: 206, column: 10, scope: !33)
!50 = !DILocation(line: 205, column: 5, scope: !33)
!51 = !DILocation(line: 210, column: 5, scope: !33)
!52 = !DILocation(line: 211, column: 2, scope: !33)
!53 = distinct !DISubprogram(name: "{closure#0}<()>", linkageName: "_ZN3std2rt10lang_start28_$u7b$$u7b$closure$u7d$$u7d$17he6dd0c326092176dE", scope: !15, file: !34, line: 206, type: !54, scopeLine: 206, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !30, templateParams: !46, retainedNodes: !58)
!54 = !DISubroutineType(types: !55)
!55 = !{!56, !57}
!56 = !DIBasicType(name: "i32", size: 32, encoding: DW_ATE_signed)
!57 = !DIDerivedType(tag: DW_TAG_pointer_type, name: "&std::rt::lang_start::{closure_env#0}<()>", baseType: !14, size: 64, align: 64, dwarfAddressSpace: 0)
!58 = !{!59}
!59 = !DILocalVariable(name: "main", scope: !53, file: !34, line: 200, type: !20, align: 64)
!60 = !DILocation(line: 0, scope: !53)
!61 = !DILocation(line: 206, column: 70, scope: !53)
!62 = !DILocation(line: 206, column: 18, scope: !53)
!63 = !DILocation(line: 206, column: 93, scope: !53)
!64 = distinct !DISubprogram(name: "__rust_begin_short_backtrace<fn(), ()>", linkageName: "_ZN3std3sys9backtrace28__rust_begin_short_backtrace17hafa657e659eb3b9aE", scope: !66, file: !65, line: 162, type: !68, scopeLine: 162, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !30, templateParams: !74, retainedNodes: !70)
!65 = !DIFile(filename: "library/std/src/sys/backtrace.rs", directory: "", checksumkind: CSK_MD5, checksum: "0469076862be40bd9e65965440a24fae")
!66 = !DINamespace(name: "backtrace", scope: !67)
!67 = !DINamespace(name: "sys", scope: !17)
!68 = !DISubroutineType(types: !69)
!69 = !{null, !20}
!70 = !{!71, !72}
!71 = !DILocalVariable(name: "f", arg: 1, scope: !64, file: !65, line: 162, type: !20)
!72 = !DILocalVariable(name: "result", scope: !73, file: !65, line: 166, type: !7, align: 8)
!73 = distinct !DILexicalBlock(scope: !64, file: !65, line: 166, column: 5)
!74 = !{!75, !47}
!75 = !DITemplateTypeParameter(name: "F", type: !20)
!76 = !DILocation(line: 166, column: 9, scope: !73)
!77 = !DILocation(line: 0, scope: !64)
!78 = !DILocalVariable(name: "dummy", scope: !79, file: !80, line: 490, type: !7, align: 8)
!79 = distinct !DISubprogram(name: "black_box<()>", linkageName: "_ZN4core4hint9black_box17h9876e80ed701781cE", scope: !81, file: !80, line: 490, type: !83, scopeLine: 490, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !30, templateParams: !46, retainedNodes: !85)
!80 = !DIFile(filename: "library/core/src/hint.rs", directory: "", checksumkind: CSK_MD5, checksum: "3bdbac5c7616d584a36b114744411911")
!81 = !DINamespace(name: "hint", scope: !82)
!82 = !DINamespace(name: "core", scope: null)
!83 = !DISubroutineType(types: !84)
!84 = !{null, !7}
!85 = !{!78}
!86 = !DILocation(line: 490, column: 27, scope: !79, inlinedAt: !87)
!87 = !DILocation(line: 169, column: 5, scope: !73)
!88 = !DILocalVariable(arg: 1, scope: !89, file: !90, line: 250, type: !20)
!89 = distinct !DISubprogram(name: "call_once<fn(), ()>", linkageName: "_ZN4core3ops8function6FnOnce9call_once17h4867892155c980b0E", scope: !91, file: !90, line: 250, type: !68, scopeLine: 250, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !30, templateParams: !96, retainedNodes: !94)
!90 = !DIFile(filename: "library/core/src/ops/function.rs", directory: "", checksumkind: CSK_MD5, checksum: "7165aec212fc528edf645f7f5c1c91bb")
!91 = !DINamespace(name: "FnOnce", scope: !92)
!92 = !DINamespace(name: "function", scope: !93)
!93 = !DINamespace(name: "ops", scope: !82)
!94 = !{!88, !95}
!95 = !DILocalVariable(arg: 2, scope: !89, file: !90, line: 250, type: !7)
!96 = !{!97, !98}
!97 = !DITemplateTypeParameter(name: "Self", type: !20)
!98 = !DITemplateTypeParameter(name: "Args", type: !7)
!99 = !DILocation(line: 0, scope: !89, inlinedAt: !100)
!100 = distinct !DILocation(line: 166, column: 18, scope: !64)
!101 = !DILocation(line: 250, column: 5, scope: !89, inlinedAt: !100)
!102 = !DILocation(line: 491, column: 5, scope: !79, inlinedAt: !87)
!103 = !{i64 1199584366052065}
!104 = !DILocation(line: 172, column: 2, scope: !64)
!105 = distinct !DISubprogram(name: "call_once<std::rt::lang_start::{closure_env#0}<()>, ()>", linkageName: "_ZN4core3ops8function6FnOnce40call_once$u7b$$u7b$vtable.shim$u7d$$u7d$17h601a936d8304b915E", scope: !91, file: !90, line: 250, type: !106, scopeLine: 250, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !30, templateParams: !112, retainedNodes: !109)
!106 = !DISubroutineType(types: !107)
!107 = !{!56, !108}
!108 = !DIDerivedType(tag: DW_TAG_pointer_type, name: "*mut std::rt::lang_start::{closure_env#0}<()>", baseType: !14, size: 64, align: 64, dwarfAddressSpace: 0)
!109 = !{!110, !111}
!110 = !DILocalVariable(arg: 1, scope: !105, file: !90, line: 250, type: !108)
!111 = !DILocalVariable(arg: 2, scope: !105, file: !90, line: 250, type: !7)
!112 = !{!113, !98}
!113 = !DITemplateTypeParameter(name: "Self", type: !14)
!114 = !DILocation(line: 0, scope: !105)
!115 = !DILocation(line: 250, column: 5, scope: !105)
!116 = !DILocation(line: 0, scope: !53, inlinedAt: !117)
!117 = distinct !DILocation(line: 250, column: 5, scope: !118, inlinedAt: !124)
!118 = distinct !DISubprogram(name: "call_once<std::rt::lang_start::{closure_env#0}<()>, ()>", linkageName: "_ZN4core3ops8function6FnOnce9call_once17h13a4f7fbda08a6c5E", scope: !91, file: !90, line: 250, type: !119, scopeLine: 250, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !30, templateParams: !112, retainedNodes: !121)
!119 = !DISubroutineType(types: !120)
!120 = !{!56, !14}
!121 = !{!122, !123}
!122 = !DILocalVariable(arg: 1, scope: !118, file: !90, line: 250, type: !14)
!123 = !DILocalVariable(arg: 2, scope: !118, file: !90, line: 250, type: !7)
!124 = distinct !DILocation(line: 250, column: 5, scope: !105)
!125 = !DILocation(line: 0, scope: !118, inlinedAt: !124)
!126 = !DILocation(line: 250, column: 5, scope: !118, inlinedAt: !124)
!127 = !DILocation(line: 206, column: 18, scope: !53, inlinedAt: !117)
!128 = !{!129}
!129 = distinct !{!129, !130, !"_ZN3std2rt10lang_start28_$u7b$$u7b$closure$u7d$$u7d$17he6dd0c326092176dE: %_1"}
!130 = distinct !{!130, !"_ZN3std2rt10lang_start28_$u7b$$u7b$closure$u7d$$u7d$17he6dd0c326092176dE"}
!131 = distinct !DISubprogram(name: "main", linkageName: "_ZN4main4main17h2dd6e7c25b480450E", scope: !133, file: !132, line: 9, type: !21, scopeLine: 9, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized | DISPFlagMainSubprogram, unit: !30, templateParams: !23)
!132 = !DIFile(filename: "main.rs", directory: "", checksumkind: CSK_MD5, checksum: "3c6f9cf5bcc4fadfd83a8a9cfd3d42da")
!133 = !DINamespace(name: "main", scope: null)
!134 = !DILocation(line: 9, column: 13, scope: !131)
!135 = !DILocation(line: 9, column: 23, scope: !131)
!136 = distinct !DISubprogram(name: "entry", linkageName: "_ZN4main5entry17hb44488200f90830bE", scope: !133, file: !132, line: 3, type: !21, scopeLine: 3, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !30, templateParams: !23, retainedNodes: !137)
!137 = !{!138}
!138 = !DILocalVariable(name: "g1", scope: !139, file: !132, line: 4, type: !56, align: 32)
!139 = distinct !DILexicalBlock(scope: !136, file: !132, line: 4, column: 5)
!140 = !DILocation(line: 4, column: 9, scope: !139)
!141 = !DILocalVariable(name: "dummy", scope: !142, file: !80, line: 490, type: !7, align: 8)
!142 = distinct !DISubprogram(name: "black_box<()>", linkageName: "_ZN4core4hint9black_box17h9876e80ed701781cE", scope: !81, file: !80, line: 490, type: !83, scopeLine: 490, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !30, templateParams: !46, retainedNodes: !143)
!143 = !{!141}
!144 = !DILocation(line: 490, column: 27, scope: !142, inlinedAt: !145)
!145 = !DILocation(line: 5, column: 5, scope: !139)
!146 = !DILocalVariable(name: "dummy", scope: !147, file: !80, line: 490, type: !56, align: 32)
!147 = distinct !DISubprogram(name: "black_box<i32>", linkageName: "_ZN4core4hint9black_box17ha5d1b934df53fdb4E", scope: !81, file: !80, line: 490, type: !148, scopeLine: 490, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !30, templateParams: !151, retainedNodes: !150)
!148 = !DISubroutineType(types: !149)
!149 = !{!56, !56}
!150 = !{!146}
!151 = !{!152}
!152 = !DITemplateTypeParameter(name: "T", type: !56)
!153 = !DILocation(line: 0, scope: !147, inlinedAt: !154)
!154 = !DILocation(line: 6, column: 10, scope: !139)
!155 = !DILocation(line: 4, column: 23, scope: !136)
!156 = !DILocation(line: 5, column: 15, scope: !139)
!157 = !DILocation(line: 491, column: 5, scope: !142, inlinedAt: !145)
!158 = !DILocation(line: 491, column: 5, scope: !147, inlinedAt: !154)
!159 = !DILocation(line: 7, column: 2, scope: !136)
!160 = distinct !DISubprogram(name: "probe", scope: !133, file: !132, line: 8, type: !161, scopeLine: 8, flags: DIFlagPrototyped, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !30, templateParams: !23, retainedNodes: !163)
!161 = !DISubroutineType(types: !162)
!162 = !{null, !56}
!163 = !{!164}
!164 = !DILocalVariable(name: "site", arg: 1, scope: !160, file: !132, line: 8, type: !56)
!165 = !DILocation(line: 0, scope: !160)
!166 = !DILocalVariable(name: "dummy", arg: 1, scope: !167, file: !80, line: 490, type: !56)
!167 = distinct !DISubprogram(name: "black_box<i32>", linkageName: "_ZN4core4hint9black_box17ha5d1b934df53fdb4E", scope: !81, file: !80, line: 490, type: !148, scopeLine: 490, flags: DIFlagPrototyped, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !30, templateParams: !151, retainedNodes: !168)
!168 = !{!166}
!169 = !DILocation(line: 0, scope: !167, inlinedAt: !170)
!170 = !DILocation(line: 8, column: 76, scope: !160)
!171 = !DILocation(line: 491, column: 5, scope: !167, inlinedAt: !170)
!172 = !DILocation(line: 8, column: 94, scope: !160)
