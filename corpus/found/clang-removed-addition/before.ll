source_filename = "main.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-conda-linux-gnu"

@sink = dso_local global i64 0, align 8, !dbg !0
@llvm.compiler.used = appending global [1 x ptr] [ptr @probe], section "llvm.metadata"

; Function Attrs: noinline nounwind uwtable
define weak dso_local i32 @probe(i32 noundef %0) #0 !dbg !24 {
    #dbg_value(i32 %0, !29, !DIExpression(), !30)
  %2 = call i32 asm sideeffect "", "=r,0,~{memory},~{dirflag},~{fpsr},~{flags}"(i32 %0) #2, !dbg !31, !srcloc !32
    #dbg_value(i32 %2, !29, !DIExpression(), !30)
  ret i32 %2, !dbg !33
}

; Function Attrs: noinline nounwind uwtable
define dso_local range(i32 0, 2) i32 @root(i32 noundef %0) local_unnamed_addr #0 !dbg !34 {
    #dbg_value(i32 %0, !44, !DIExpression(), !46)
  %2 = sext i32 %0 to i64, !dbg !47
  %3 = load volatile i64, ptr @sink, align 8, !dbg !48, !tbaa !49
  %4 = xor i64 %3, %2, !dbg !51
  store volatile i64 %4, ptr @sink, align 8, !dbg !52, !tbaa !49
  %5 = call i32 @probe(i32 noundef 1), !dbg !53
  %6 = sext i32 %5 to i64, !dbg !53
  %7 = load volatile i64, ptr @sink, align 8, !dbg !54, !tbaa !49
  %8 = xor i64 %7, %6, !dbg !55
  store volatile i64 %8, ptr @sink, align 8, !dbg !56, !tbaa !49
    #dbg_value(i64 %2, !45, !DIExpression(), !46)
  %9 = add nsw i64 %2, 6, !dbg !57
    #dbg_value(i64 %9, !45, !DIExpression(), !46)
  %10 = call i32 @probe(i32 noundef 2), !dbg !58
  %11 = sext i32 %10 to i64, !dbg !58
  %12 = load volatile i64, ptr @sink, align 8, !dbg !59, !tbaa !49
  %13 = xor i64 %12, %11, !dbg !60
  store volatile i64 %13, ptr @sink, align 8, !dbg !61, !tbaa !49
  %14 = and i64 %9, 1, !dbg !62
  %15 = trunc nuw nsw i64 %14 to i32, !dbg !63
  ret i32 %15, !dbg !64
}

; Function Attrs: noinline nounwind uwtable
define dso_local void @entry() local_unnamed_addr #0 !dbg !65 {
  %1 = call i32 @root(i32 noundef 1), !dbg !70
    #dbg_value(i32 %1, !69, !DIExpression(), !71)
  ret void, !dbg !72
}

; Function Attrs: nounwind uwtable
define dso_local i32 @main() local_unnamed_addr #1 !dbg !73 {
  call void @entry(), !dbg !76
  ret i32 0, !dbg !77
}

attributes #0 = { noinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #2 = { nounwind }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!12, !13, !14, !15, !16, !17}
!llvm.ident = !{!18}
!llvm.errno.tbaa = !{!19}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "sink", scope: !2, file: !5, line: 2, type: !6, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, globals: !4, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "ecb4282e33f6eba5c6e16c8127905e7f")
!4 = !{!0}
!5 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "ecb4282e33f6eba5c6e16c8127905e7f")
!6 = !DIDerivedType(tag: DW_TAG_volatile_type, baseType: !7)
!7 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint64_t", file: !8, line: 27, baseType: !9)
!8 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-uintn.h", directory: "", checksumkind: CSK_MD5, checksum: "3d2fbc5d847dd222c2fbd70457568436")
!9 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint64_t", file: !10, line: 45, baseType: !11)
!10 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/types.h", directory: "", checksumkind: CSK_MD5, checksum: "58b79843d97f4309eefa4aa722dac91e")
!11 = !DIBasicType(name: "unsigned long", size: 64, encoding: DW_ATE_unsigned)
!12 = !{i32 7, !"Dwarf Version", i32 5}
!13 = !{i32 2, !"Debug Info Version", i32 3}
!14 = !{i32 8, !"PIC Level", i32 2}
!15 = !{i32 7, !"PIE Level", i32 2}
!16 = !{i32 7, !"uwtable", i32 2}
!17 = !{i32 7, !"debug-info-assignment-tracking", i1 true}
!18 = !{!"clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)"}
!19 = !{!20, !21, i64 0}
!20 = !{!"__libc_errno", !21, i64 0}
!21 = !{!"int", !22, i64 0}
!22 = !{!"omnipotent char", !23, i64 0}
!23 = !{!"Simple C/C++ TBAA"}
!24 = distinct !DISubprogram(name: "probe", scope: !5, file: !5, line: 3, type: !25, scopeLine: 3, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !28, keyInstructions: true)
!25 = !DISubroutineType(types: !26)
!26 = !{!27, !27}
!27 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!28 = !{!29}
!29 = !DILocalVariable(name: "n", arg: 1, scope: !24, file: !5, line: 3, type: !27)
!30 = !DILocation(line: 0, scope: !24)
!31 = !DILocation(line: 3, column: 58, scope: !24, atomGroup: 1, atomRank: 1)
!32 = !{i64 120}
!33 = !DILocation(line: 3, column: 103, scope: !24, atomGroup: 3, atomRank: 1)
!34 = distinct !DISubprogram(name: "root", scope: !5, file: !5, line: 4, type: !35, scopeLine: 4, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !43, keyInstructions: true)
!35 = !DISubroutineType(types: !36)
!36 = !{!37, !40}
!37 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint32_t", file: !8, line: 26, baseType: !38)
!38 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint32_t", file: !10, line: 42, baseType: !39)
!39 = !DIBasicType(name: "unsigned int", size: 32, encoding: DW_ATE_unsigned)
!40 = !DIDerivedType(tag: DW_TAG_typedef, name: "int32_t", file: !41, line: 26, baseType: !42)
!41 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-intn.h", directory: "", checksumkind: CSK_MD5, checksum: "b26974ec56196748bbc399ee826d2a0e")
!42 = !DIDerivedType(tag: DW_TAG_typedef, name: "__int32_t", file: !10, line: 41, baseType: !27)
!43 = !{!44, !45}
!44 = !DILocalVariable(name: "a1", arg: 1, scope: !34, file: !5, line: 4, type: !40)
!45 = !DILocalVariable(name: "g1", scope: !34, file: !5, line: 7, type: !7)
!46 = !DILocation(line: 0, scope: !34)
!47 = !DILocation(line: 5, column: 13, scope: !34)
!48 = !DILocation(line: 5, column: 10, scope: !34)
!49 = !{!50, !50, i64 0}
!50 = !{!"long", !22, i64 0}
!51 = !DILocation(line: 5, column: 10, scope: !34, atomGroup: 1, atomRank: 2)
!52 = !DILocation(line: 5, column: 10, scope: !34, atomGroup: 1, atomRank: 1)
!53 = !DILocation(line: 6, column: 13, scope: !34)
!54 = !DILocation(line: 6, column: 10, scope: !34)
!55 = !DILocation(line: 6, column: 10, scope: !34, atomGroup: 2, atomRank: 2)
!56 = !DILocation(line: 6, column: 10, scope: !34, atomGroup: 2, atomRank: 1)
!57 = !DILocation(line: 8, column: 13, scope: !34, atomGroup: 4, atomRank: 2)
!58 = !DILocation(line: 9, column: 13, scope: !34)
!59 = !DILocation(line: 9, column: 10, scope: !34)
!60 = !DILocation(line: 9, column: 10, scope: !34, atomGroup: 5, atomRank: 2)
!61 = !DILocation(line: 9, column: 10, scope: !34, atomGroup: 5, atomRank: 1)
!62 = !DILocation(line: 10, column: 15, scope: !34, atomGroup: 7, atomRank: 3)
!63 = !DILocation(line: 10, column: 12, scope: !34, atomGroup: 7, atomRank: 2)
!64 = !DILocation(line: 10, column: 5, scope: !34, atomGroup: 7, atomRank: 1)
!65 = distinct !DISubprogram(name: "entry", scope: !5, file: !5, line: 12, type: !66, scopeLine: 12, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !68, keyInstructions: true)
!66 = !DISubroutineType(types: !67)
!67 = !{null}
!68 = !{!69}
!69 = !DILocalVariable(name: "a2", scope: !65, file: !5, line: 12, type: !37)
!70 = !DILocation(line: 12, column: 60, scope: !65, atomGroup: 1, atomRank: 2)
!71 = !DILocation(line: 0, scope: !65)
!72 = !DILocation(line: 12, column: 69, scope: !65, atomGroup: 2, atomRank: 1)
!73 = distinct !DISubprogram(name: "main", scope: !5, file: !5, line: 13, type: !74, scopeLine: 13, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!74 = !DISubroutineType(types: !75)
!75 = !{!27}
!76 = !DILocation(line: 13, column: 18, scope: !73)
!77 = !DILocation(line: 13, column: 27, scope: !73, atomGroup: 1, atomRank: 1)
