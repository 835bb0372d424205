source_filename = "main.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-conda-linux-gnu"

%struct.S1 = type { i32, i64, i32 }

@sink = dso_local global i64 0, align 8, !dbg !0
@llvm.compiler.used = appending global [1 x ptr] [ptr @probe], section "llvm.metadata"

; Function Attrs: noinline nounwind uwtable
define weak dso_local i32 @probe(i32 noundef %0) #0 !dbg !24 {
    #dbg_value(i32 %0, !29, !DIExpression(), !30)
  %2 = tail call i32 asm sideeffect "", "=r,0,~{memory},~{dirflag},~{fpsr},~{flags}"(i32 %0) #3, !dbg !31, !srcloc !32
    #dbg_value(i32 %2, !29, !DIExpression(), !30)
  ret i32 %2, !dbg !33
}

; Function Attrs: noinline nounwind uwtable
define dso_local void @yew(ptr nofree noundef readnone byval(%struct.S1) align 8 captures(none) %0) local_unnamed_addr #0 !dbg !34 {
    #dbg_declare(ptr %0, !49, !DIExpression(), !50)
  %2 = tail call i32 @probe(i32 noundef 1), !dbg !51
  %3 = sext i32 %2 to i64, !dbg !51
  %4 = load volatile i64, ptr @sink, align 8, !dbg !52, !tbaa !53
  %5 = xor i64 %4, %3, !dbg !55
  store volatile i64 %5, ptr @sink, align 8, !dbg !56, !tbaa !53
  ret void, !dbg !57
}

; Function Attrs: noinline nounwind uwtable
define dso_local void @entry() local_unnamed_addr #0 !dbg !58 {
  %1 = alloca %struct.S1, align 8
  store i32 1, ptr %1, align 8, !dbg !61, !tbaa !62
  %2 = getelementptr inbounds nuw i8, ptr %1, i64 4, !dbg !61
  store i32 0, ptr %2, align 4, !dbg !61
  %3 = getelementptr inbounds nuw i8, ptr %1, i64 8, !dbg !61
  store i64 1, ptr %3, align 8, !dbg !61, !tbaa !64
  %4 = getelementptr inbounds nuw i8, ptr %1, i64 16, !dbg !61
  store i32 1, ptr %4, align 8, !dbg !61, !tbaa !65
  %5 = getelementptr inbounds nuw i8, ptr %1, i64 20, !dbg !61
  store i32 0, ptr %5, align 4, !dbg !61
  tail call void @yew(ptr noundef nonnull byval(%struct.S1) align 8 %1), !dbg !66
  ret void, !dbg !67
}

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: write)
declare void @llvm.memset.p0.i64(ptr writeonly captures(none), i8, i64, i1 immarg) #1

; Function Attrs: nounwind uwtable
define dso_local i32 @main() local_unnamed_addr #2 !dbg !68 {
  call void @entry(), !dbg !71
  ret i32 0, !dbg !72
}

attributes #0 = { noinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { mustprogress nocallback nofree nosync nounwind willreturn memory(argmem: write) }
attributes #2 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #3 = { nounwind }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!12, !13, !14, !15, !16, !17}
!llvm.ident = !{!18}
!llvm.errno.tbaa = !{!19}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "sink", scope: !2, file: !5, line: 2, type: !6, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, globals: !4, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "b6cd17bffcfc33162f5bdcc19d738c5b")
!4 = !{!0}
!5 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "b6cd17bffcfc33162f5bdcc19d738c5b")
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
!34 = distinct !DISubprogram(name: "yew", scope: !5, file: !5, line: 5, type: !35, scopeLine: 5, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !48, keyInstructions: true)
!35 = !DISubroutineType(types: !36)
!36 = !{null, !37}
!37 = distinct !DICompositeType(tag: DW_TAG_structure_type, name: "S1", file: !5, line: 4, size: 192, elements: !38)
!38 = !{!39, !43, !47}
!39 = !DIDerivedType(tag: DW_TAG_member, name: "f0", scope: !37, file: !5, line: 4, baseType: !40, size: 32)
!40 = !DIDerivedType(tag: DW_TAG_typedef, name: "int32_t", file: !41, line: 26, baseType: !42)
!41 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-intn.h", directory: "", checksumkind: CSK_MD5, checksum: "b26974ec56196748bbc399ee826d2a0e")
!42 = !DIDerivedType(tag: DW_TAG_typedef, name: "__int32_t", file: !10, line: 41, baseType: !27)
!43 = !DIDerivedType(tag: DW_TAG_member, name: "f1", scope: !37, file: !5, line: 4, baseType: !44, size: 64, offset: 64)
!44 = !DIDerivedType(tag: DW_TAG_typedef, name: "int64_t", file: !41, line: 27, baseType: !45)
!45 = !DIDerivedType(tag: DW_TAG_typedef, name: "__int64_t", file: !10, line: 44, baseType: !46)
!46 = !DIBasicType(name: "long", size: 64, encoding: DW_ATE_signed)
!47 = !DIDerivedType(tag: DW_TAG_member, name: "f2", scope: !37, file: !5, line: 4, baseType: !40, size: 32, offset: 128)
!48 = !{!49}
!49 = !DILocalVariable(name: "c1", arg: 1, scope: !34, file: !5, line: 5, type: !37)
!50 = !DILocation(line: 5, column: 46, scope: !34)
!51 = !DILocation(line: 5, column: 60, scope: !34)
!52 = !DILocation(line: 5, column: 57, scope: !34)
!53 = !{!54, !54, i64 0}
!54 = !{!"long", !22, i64 0}
!55 = !DILocation(line: 5, column: 57, scope: !34, atomGroup: 1, atomRank: 2)
!56 = !DILocation(line: 5, column: 57, scope: !34, atomGroup: 1, atomRank: 1)
!57 = !DILocation(line: 5, column: 70, scope: !34, atomGroup: 2, atomRank: 1)
!58 = distinct !DISubprogram(name: "entry", scope: !5, file: !5, line: 6, type: !59, scopeLine: 6, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!59 = !DISubroutineType(types: !60)
!60 = !{null}
!61 = !DILocation(line: 6, column: 61, scope: !58)
!62 = !{!63, !21, i64 0}
!63 = !{!"S1", !21, i64 0, !54, i64 8, !21, i64 16}
!64 = !{!63, !54, i64 8}
!65 = !{!63, !21, i64 16}
!66 = !DILocation(line: 6, column: 46, scope: !58)
!67 = !DILocation(line: 6, column: 75, scope: !58, atomGroup: 1, atomRank: 1)
!68 = distinct !DISubprogram(name: "main", scope: !5, file: !5, line: 7, type: !69, scopeLine: 7, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!69 = !DISubroutineType(types: !70)
!70 = !{!27}
!71 = !DILocation(line: 7, column: 18, scope: !68)
!72 = !DILocation(line: 7, column: 27, scope: !68, atomGroup: 1, atomRank: 1)
