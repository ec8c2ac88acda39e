//! Typed 32-bit indices, so that an agent cannot be mistaken for a site.

/// Defines an index type. It indexes slices and vectors through `at()`.
#[macro_export]
macro_rules! index_type {
    ($($(#[$doc:meta])* $visibility:vis struct $name:ident;)+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(pub u32);

        impl $name {
            /// The index of the item at this position.
            #[inline(always)]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The position of the item.
            #[inline(always)]
            pub const fn at(self) -> usize {
                self.0 as usize
            }
        }
    )+};
}
