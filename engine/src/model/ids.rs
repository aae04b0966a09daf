//! Compact typed indices.

macro_rules! id {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u32);

        impl $name {
            /// The id at a position, counted from 0.
            #[inline]
            $visibility const fn new(index: usize) -> Self {
                debug_assert!(index <= u32::MAX as usize);
                Self(index as u32)
            }

            /// The position, counted from 0.
            #[inline]
            $visibility const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// An agent of one network: producers first, then consumers, each in file order.
    pub AgentId
}
id! {
    /// A good of one network, in order of first mention. Changes never renumber goods.
    pub GoodId
}
id! {
    /// A pair of a seller and a buyer of one good.
    pub(crate) LinkId
}
id! {
    /// One end of a link. An agent's ports are consecutive, side after side.
    pub(crate) PortId
}
id! {
    /// One of an agent's enumerated states.
    pub(crate) StateId
}
