package main

// The score equations, solved by bisection, give 5010.2106 and 1.3887880e-4.
func Example() {
	main()
	// Output: size 5010.2, rate 1.389e-04 per second
}
