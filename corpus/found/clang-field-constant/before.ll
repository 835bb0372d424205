source_filename = "main.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-conda-linux-gnu"

@zero = dso_local global i64 0, align 8, !dbg !0
@sink = dso_local global i64 0, align 8, !dbg !12
@llvm.compiler.used = appending global [1 x ptr] [ptr @probe], section "llvm.metadata"

; Function Attrs: noinline nounwind uwtable
define weak dso_local i32 @probe(i32 noundef %0) #0 !dbg !32 {
    #dbg_value(i32 %0, !36, !DIExpression(), !37)
  %2 = tail call i32 asm sideeffect "", "=r,0,~{memory},~{dirflag},~{fpsr},~{flags}"(i32 %0) #2, !dbg !38, !srcloc !39
    #dbg_value(i32 %2, !36, !DIExpression(), !37)
  ret i32 %2, !dbg !40
}

; Function Attrs: noinline nounwind uwtable
define dso_local void @entry() local_unnamed_addr #0 !dbg !41 {
  %1 = load volatile i64, ptr @zero, align 8, !dbg !44, !tbaa !45
  %2 = load volatile i64, ptr @zero, align 8, !dbg !47, !tbaa !45
    #dbg_value(double poison, !48, !DIExpression(DW_OP_LLVM_fragment, 0, 64), !58)
    #dbg_value(double 1.000000e+00, !48, !DIExpression(DW_OP_LLVM_fragment, 64, 64), !58)
    #dbg_value(double poison, !48, !DIExpression(DW_OP_LLVM_fragment, 128, 64), !58)
  %3 = tail call i32 @probe(i32 noundef 1), !dbg !60
  %4 = sext i32 %3 to i64, !dbg !60
  %5 = load volatile i64, ptr @sink, align 8, !dbg !61, !tbaa !45
  %6 = xor i64 %5, %4, !dbg !62
  store volatile i64 %6, ptr @sink, align 8, !dbg !63, !tbaa !45
  ret void, !dbg !64
}

; Function Attrs: nounwind uwtable
define dso_local noundef i32 @main() local_unnamed_addr #1 !dbg !65 {
  tail call void @entry(), !dbg !68
  ret i32 0, !dbg !69
}

attributes #0 = { noinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #2 = { nounwind }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!20, !21, !22, !23, !24, !25}
!llvm.ident = !{!26}
!llvm.errno.tbaa = !{!27}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "zero", scope: !2, file: !14, line: 2, type: !15, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, retainedTypes: !4, globals: !11, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "de283b7e9d80c68dbd47f7631202de72")
!4 = !{!5, !6}
!5 = !DIBasicType(name: "double", size: 64, encoding: DW_ATE_float)
!6 = !DIDerivedType(tag: DW_TAG_typedef, name: "int32_t", file: !7, line: 26, baseType: !8)
!7 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-intn.h", directory: "", checksumkind: CSK_MD5, checksum: "b26974ec56196748bbc399ee826d2a0e")
!8 = !DIDerivedType(tag: DW_TAG_typedef, name: "__int32_t", file: !9, line: 41, baseType: !10)
!9 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/types.h", directory: "", checksumkind: CSK_MD5, checksum: "58b79843d97f4309eefa4aa722dac91e")
!10 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!11 = !{!12, !0}
!12 = !DIGlobalVariableExpression(var: !13, expr: !DIExpression())
!13 = distinct !DIGlobalVariable(name: "sink", scope: !2, file: !14, line: 2, type: !15, isLocal: false, isDefinition: true)
!14 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "de283b7e9d80c68dbd47f7631202de72")
!15 = !DIDerivedType(tag: DW_TAG_volatile_type, baseType: !16)
!16 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint64_t", file: !17, line: 27, baseType: !18)
!17 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-uintn.h", directory: "", checksumkind: CSK_MD5, checksum: "3d2fbc5d847dd222c2fbd70457568436")
!18 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint64_t", file: !9, line: 45, baseType: !19)
!19 = !DIBasicType(name: "unsigned long", size: 64, encoding: DW_ATE_unsigned)
!20 = !{i32 7, !"Dwarf Version", i32 5}
!21 = !{i32 2, !"Debug Info Version", i32 3}
!22 = !{i32 8, !"PIC Level", i32 2}
!23 = !{i32 7, !"PIE Level", i32 2}
!24 = !{i32 7, !"uwtable", i32 2}
!25 = !{i32 7, !"debug-info-assignment-tracking", i1 true}
!26 = !{!"clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)"}
!27 = !{!28, !29, i64 0}
!28 = !{!"__libc_errno", !29, i64 0}
!29 = !{!"int", !30, i64 0}
!30 = !{!"omnipotent char", !31, i64 0}
!31 = !{!"Simple C/C++ TBAA"}
!32 = distinct !DISubprogram(name: "probe", scope: !14, file: !14, line: 3, type: !33, scopeLine: 3, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !35, keyInstructions: true)
!33 = !DISubroutineType(types: !34)
!34 = !{!10, !10}
!35 = !{!36}
!36 = !DILocalVariable(name: "n", arg: 1, scope: !32, file: !14, line: 3, type: !10)
!37 = !DILocation(line: 0, scope: !32)
!38 = !DILocation(line: 3, column: 58, scope: !32, atomGroup: 1, atomRank: 1)
!39 = !{i64 126}
!40 = !DILocation(line: 3, column: 103, scope: !32, atomGroup: 3, atomRank: 1)
!41 = distinct !DISubprogram(name: "entry", scope: !14, file: !14, line: 6, type: !42, scopeLine: 6, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!42 = !DISubroutineType(types: !43)
!43 = !{null}
!44 = !DILocation(line: 6, column: 82, scope: !41)
!45 = !{!46, !46, i64 0}
!46 = !{!"long", !30, i64 0}
!47 = !DILocation(line: 6, column: 122, scope: !41)
!48 = !DILocalVariable(name: "c1", arg: 1, scope: !49, file: !14, line: 5, type: !52)
!49 = distinct !DISubprogram(name: "cedar", scope: !14, file: !14, line: 5, type: !50, scopeLine: 5, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !57, keyInstructions: true)
!50 = !DISubroutineType(types: !51)
!51 = !{null, !52}
!52 = distinct !DICompositeType(tag: DW_TAG_structure_type, name: "S1", file: !14, line: 4, size: 192, elements: !53)
!53 = !{!54, !55, !56}
!54 = !DIDerivedType(tag: DW_TAG_member, name: "f0", scope: !52, file: !14, line: 4, baseType: !5, size: 64)
!55 = !DIDerivedType(tag: DW_TAG_member, name: "f1", scope: !52, file: !14, line: 4, baseType: !5, size: 64, offset: 64)
!56 = !DIDerivedType(tag: DW_TAG_member, name: "f2", scope: !52, file: !14, line: 4, baseType: !5, size: 64, offset: 128)
!57 = !{!48}
!58 = !DILocation(line: 0, scope: !49, inlinedAt: !59)
!59 = distinct !DILocation(line: 6, column: 46, scope: !41)
!60 = !DILocation(line: 5, column: 81, scope: !49, inlinedAt: !59)
!61 = !DILocation(line: 5, column: 78, scope: !49, inlinedAt: !59)
!62 = !DILocation(line: 5, column: 78, scope: !49, inlinedAt: !59, atomGroup: 1, atomRank: 2)
!63 = !DILocation(line: 5, column: 78, scope: !49, inlinedAt: !59, atomGroup: 1, atomRank: 1)
!64 = !DILocation(line: 6, column: 141, scope: !41, atomGroup: 1, atomRank: 1)
!65 = distinct !DISubprogram(name: "main", scope: !14, file: !14, line: 7, type: !66, scopeLine: 7, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!66 = !DISubroutineType(types: !67)
!67 = !{!10}
!68 = !DILocation(line: 7, column: 18, scope: !65)
!69 = !DILocation(line: 7, column: 27, scope: !65, atomGroup: 1, atomRank: 1)
