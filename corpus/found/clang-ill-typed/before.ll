source_filename = "main.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-conda-linux-gnu"

@zero = dso_local global i64 0, align 8, !dbg !0
@sink = dso_local global i64 0, align 8, !dbg !20
@llvm.compiler.used = appending global [1 x ptr] [ptr @probe], section "llvm.metadata"

; Function Attrs: noinline nounwind uwtable
define weak dso_local i32 @probe(i32 noundef %0) #0 !dbg !39 {
    #dbg_value(i32 %0, !43, !DIExpression(), !44)
  %2 = call i32 asm sideeffect "", "=r,0,~{memory},~{dirflag},~{fpsr},~{flags}"(i32 %0) #2, !dbg !45, !srcloc !46
    #dbg_value(i32 %2, !43, !DIExpression(), !44)
  ret i32 %2, !dbg !47
}

; Function Attrs: noinline nounwind uwtable
define dso_local void @entry() local_unnamed_addr #0 !dbg !48 {
  %1 = load volatile i64, ptr @zero, align 8, !dbg !53, !tbaa !54
  %2 = add i64 %1, 1, !dbg !56
  %3 = trunc i64 %2 to i32, !dbg !57
    #dbg_value(i32 %3, !52, !DIExpression(DW_OP_constu, 3, DW_OP_and, DW_OP_stack_value), !58)
  %4 = call i32 @probe(i32 noundef 1), !dbg !59
  %5 = sext i32 %4 to i64, !dbg !59
  %6 = load volatile i64, ptr @sink, align 8, !dbg !60, !tbaa !54
  %7 = xor i64 %6, %5, !dbg !61
  store volatile i64 %7, ptr @sink, align 8, !dbg !62, !tbaa !54
  ret void, !dbg !63
}

; Function Attrs: nounwind uwtable
define dso_local i32 @main() local_unnamed_addr #1 !dbg !64 {
  call void @entry(), !dbg !67
  ret i32 0, !dbg !68
}

attributes #0 = { noinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #2 = { nounwind }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!27, !28, !29, !30, !31, !32}
!llvm.ident = !{!33}
!llvm.errno.tbaa = !{!34}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "zero", scope: !2, file: !6, line: 2, type: !22, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, enums: !4, retainedTypes: !13, globals: !19, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "54dfbf815ced2fe955856c7c046ecde7")
!4 = !{!5}
!5 = !DICompositeType(tag: DW_TAG_enumeration_type, name: "Compass", file: !6, line: 4, baseType: !7, size: 32, elements: !8)
!6 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "54dfbf815ced2fe955856c7c046ecde7")
!7 = !DIBasicType(name: "unsigned int", size: 32, encoding: DW_ATE_unsigned)
!8 = !{!9, !10, !11, !12}
!9 = !DIEnumerator(name: "North", value: 0)
!10 = !DIEnumerator(name: "East", value: 1)
!11 = !DIEnumerator(name: "South", value: 2)
!12 = !DIEnumerator(name: "West", value: 3)
!13 = !{!5, !14}
!14 = !DIDerivedType(tag: DW_TAG_typedef, name: "int32_t", file: !15, line: 26, baseType: !16)
!15 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-intn.h", directory: "", checksumkind: CSK_MD5, checksum: "b26974ec56196748bbc399ee826d2a0e")
!16 = !DIDerivedType(tag: DW_TAG_typedef, name: "__int32_t", file: !17, line: 41, baseType: !18)
!17 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/types.h", directory: "", checksumkind: CSK_MD5, checksum: "58b79843d97f4309eefa4aa722dac91e")
!18 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!19 = !{!20, !0}
!20 = !DIGlobalVariableExpression(var: !21, expr: !DIExpression())
!21 = distinct !DIGlobalVariable(name: "sink", scope: !2, file: !6, line: 2, type: !22, isLocal: false, isDefinition: true)
!22 = !DIDerivedType(tag: DW_TAG_volatile_type, baseType: !23)
!23 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint64_t", file: !24, line: 27, baseType: !25)
!24 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-uintn.h", directory: "", checksumkind: CSK_MD5, checksum: "3d2fbc5d847dd222c2fbd70457568436")
!25 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint64_t", file: !17, line: 45, baseType: !26)
!26 = !DIBasicType(name: "unsigned long", size: 64, encoding: DW_ATE_unsigned)
!27 = !{i32 7, !"Dwarf Version", i32 5}
!28 = !{i32 2, !"Debug Info Version", i32 3}
!29 = !{i32 8, !"PIC Level", i32 2}
!30 = !{i32 7, !"PIE Level", i32 2}
!31 = !{i32 7, !"uwtable", i32 2}
!32 = !{i32 7, !"debug-info-assignment-tracking", i1 true}
!33 = !{!"clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)"}
!34 = !{!35, !36, i64 0}
!35 = !{!"__libc_errno", !36, i64 0}
!36 = !{!"int", !37, i64 0}
!37 = !{!"omnipotent char", !38, i64 0}
!38 = !{!"Simple C/C++ TBAA"}
!39 = distinct !DISubprogram(name: "probe", scope: !6, file: !6, line: 3, type: !40, scopeLine: 3, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !42, keyInstructions: true)
!40 = !DISubroutineType(types: !41)
!41 = !{!18, !18}
!42 = !{!43}
!43 = !DILocalVariable(name: "n", arg: 1, scope: !39, file: !6, line: 3, type: !18)
!44 = !DILocation(line: 0, scope: !39)
!45 = !DILocation(line: 3, column: 58, scope: !39, atomGroup: 1, atomRank: 1)
!46 = !{i64 126}
!47 = !DILocation(line: 3, column: 103, scope: !39, atomGroup: 3, atomRank: 1)
!48 = distinct !DISubprogram(name: "entry", scope: !6, file: !6, line: 5, type: !49, scopeLine: 5, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !51, keyInstructions: true)
!49 = !DISubroutineType(types: !50)
!50 = !{null}
!51 = !{!52}
!52 = !DILocalVariable(name: "d1", scope: !48, file: !6, line: 6, type: !5)
!53 = !DILocation(line: 6, column: 48, scope: !48)
!54 = !{!55, !55, i64 0}
!55 = !{!"long", !37, i64 0}
!56 = !DILocation(line: 6, column: 53, scope: !48)
!57 = !DILocation(line: 6, column: 38, scope: !48)
!58 = !DILocation(line: 0, scope: !48)
!59 = !DILocation(line: 7, column: 13, scope: !48)
!60 = !DILocation(line: 7, column: 10, scope: !48)
!61 = !DILocation(line: 7, column: 10, scope: !48, atomGroup: 2, atomRank: 2)
!62 = !DILocation(line: 7, column: 10, scope: !48, atomGroup: 2, atomRank: 1)
!63 = !DILocation(line: 8, column: 1, scope: !48, atomGroup: 3, atomRank: 1)
!64 = distinct !DISubprogram(name: "main", scope: !6, file: !6, line: 9, type: !65, scopeLine: 9, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!65 = !DISubroutineType(types: !66)
!66 = !{!18}
!67 = !DILocation(line: 9, column: 18, scope: !64)
!68 = !DILocation(line: 9, column: 27, scope: !64, atomGroup: 1, atomRank: 1)
