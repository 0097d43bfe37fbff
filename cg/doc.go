// Package cg minimises smooth functions of many variables, within bounds and with an
// L1 term if need be.
//
// Pass [Minimize] a [Problem], with or without its gradient, and nil settings. A nil
// error then means that the result is a minimum by a test that does not depend on the
// units of f or x. Any other end has a [Status] and an error that names the remedy.
//
// A [Workspace] reuses memory, resumes a run, and reads and writes checkpoints. A
// [Stepper] lets the caller drive the loop, and a [Reducer] shards it over processes.
//
// # The default
//
// With no Direction set, the solver runs conjugate gradients preconditioned by a
// limited-memory quasi-Newton matrix. That matrix meets the secant equation, so
// the Dai–Kou β vanishes and each step is the L-BFGS step. It differs from the
// usual L-BFGS in the matrix: a learned diagonal to start from, and pairs that
// are corrected for conjugacy or with values of f. With m pairs it holds 2m + 6
// vectors of length n. docs/architecture.md gives the details and their sources.
//
// # Rules
//
// A named [Direction], such as [DaiKou] or [HagerZhang], runs as published in
// five vectors. A rule is a function from the inner products in [State] to three
// [Coefficients], so a new one takes a few lines; see [BetaFunc]. Packages
// spectral and hybrid hold more.
package cg
