source_filename = "main.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-conda-linux-gnu"

@sink = dso_local global i64 0, align 8, !dbg !0
@llvm.compiler.used = appending global [1 x ptr] [ptr @probe], section "llvm.metadata"

; Function Attrs: noinline nounwind uwtable
define weak dso_local i32 @probe(i32 noundef %0) #0 !dbg !24 {
    #dbg_value(i32 %0, !29, !DIExpression(), !30)
  %2 = call i32 asm sideeffect "", "=r,0,~{memory},~{dirflag},~{fpsr},~{flags}"(i32 %0) #3, !dbg !31, !srcloc !32
    #dbg_value(i32 %2, !29, !DIExpression(), !30)
  ret i32 %2, !dbg !33
}

; Function Attrs: noinline nounwind uwtable
define dso_local void @f(i32 noundef %0) #0 !dbg !34 {
    #dbg_value(i32 %0, !41, !DIExpression(), !43)
  %2 = sdiv i32 %0, 4, !dbg !44
    #dbg_value(i32 %2, !42, !DIExpression(), !43)
  %3 = call i32 @probe(i32 noundef 1), !dbg !45
  %4 = sext i32 %3 to i64, !dbg !45
  %5 = load volatile i64, ptr @sink, align 8, !dbg !46, !tbaa !47
  %6 = xor i64 %5, %4, !dbg !49
  store volatile i64 %6, ptr @sink, align 8, !dbg !50, !tbaa !47
  %7 = sext i32 %0 to i64, !dbg !51
  %8 = load volatile i64, ptr @sink, align 8, !dbg !52, !tbaa !47
  %9 = xor i64 %8, %7, !dbg !53
  store volatile i64 %9, ptr @sink, align 8, !dbg !54, !tbaa !47
  ret void, !dbg !55
}

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.start.p0(ptr captures(none)) #1

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.end.p0(ptr captures(none)) #1

; Function Attrs: noinline nounwind uwtable
define dso_local void @entry() #0 !dbg !56 {
  call void @f(i32 noundef -13), !dbg !59
  ret void, !dbg !60
}

; Function Attrs: nounwind uwtable
define dso_local i32 @main() #2 !dbg !61 {
  %1 = alloca i32, align 4
  store i32 0, ptr %1, align 4
  call void @entry(), !dbg !64
  ret i32 0, !dbg !65
}

attributes #0 = { noinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: readwrite) }
attributes #2 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #3 = { nounwind }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!12, !13, !14, !15, !16, !17}
!llvm.ident = !{!18}
!llvm.errno.tbaa = !{!19}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "sink", scope: !2, file: !5, line: 2, type: !6, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, globals: !4, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "fa16238f1e5e3459b5cab4b23de7d8ae")
!4 = !{!0}
!5 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "fa16238f1e5e3459b5cab4b23de7d8ae")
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
!34 = distinct !DISubprogram(name: "f", scope: !5, file: !5, line: 4, type: !35, scopeLine: 4, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !40, keyInstructions: true)
!35 = !DISubroutineType(types: !36)
!36 = !{null, !37}
!37 = !DIDerivedType(tag: DW_TAG_typedef, name: "int32_t", file: !38, line: 26, baseType: !39)
!38 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-intn.h", directory: "", checksumkind: CSK_MD5, checksum: "b26974ec56196748bbc399ee826d2a0e")
!39 = !DIDerivedType(tag: DW_TAG_typedef, name: "__int32_t", file: !10, line: 41, baseType: !27)
!40 = !{!41, !42}
!41 = !DILocalVariable(name: "a1", arg: 1, scope: !34, file: !5, line: 4, type: !37)
!42 = !DILocalVariable(name: "b1", scope: !34, file: !5, line: 5, type: !37)
!43 = !DILocation(line: 0, scope: !34)
!44 = !DILocation(line: 5, column: 21, scope: !34, atomGroup: 1, atomRank: 2)
!45 = !DILocation(line: 6, column: 13, scope: !34)
!46 = !DILocation(line: 6, column: 10, scope: !34)
!47 = !{!48, !48, i64 0}
!48 = !{!"long", !22, i64 0}
!49 = !DILocation(line: 6, column: 10, scope: !34, atomGroup: 2, atomRank: 2)
!50 = !DILocation(line: 6, column: 10, scope: !34, atomGroup: 2, atomRank: 1)
!51 = !DILocation(line: 7, column: 13, scope: !34)
!52 = !DILocation(line: 7, column: 10, scope: !34)
!53 = !DILocation(line: 7, column: 10, scope: !34, atomGroup: 3, atomRank: 2)
!54 = !DILocation(line: 7, column: 10, scope: !34, atomGroup: 3, atomRank: 1)
!55 = !DILocation(line: 8, column: 1, scope: !34, atomGroup: 4, atomRank: 1)
!56 = distinct !DISubprogram(name: "entry", scope: !5, file: !5, line: 9, type: !57, scopeLine: 9, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!57 = !DISubroutineType(types: !58)
!58 = !{null}
!59 = !DILocation(line: 9, column: 46, scope: !56)
!60 = !DILocation(line: 9, column: 54, scope: !56, atomGroup: 1, atomRank: 1)
!61 = distinct !DISubprogram(name: "main", scope: !5, file: !5, line: 10, type: !62, scopeLine: 10, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!62 = !DISubroutineType(types: !63)
!63 = !{!27}
!64 = !DILocation(line: 10, column: 18, scope: !61)
!65 = !DILocation(line: 10, column: 27, scope: !61, atomGroup: 1, atomRank: 1)
