//! Addresses. Sockets have no model.

use crate::fmt::{self, Debug, Display, Formatter};
use crate::intrinsics::any;
use crate::ops::{BitAnd, BitOr, Not};
use crate::str::FromStr;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ipv4Addr(u32);
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ipv6Addr(u128);
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum IpAddr { V4(Ipv4Addr), V6(Ipv6Addr) }
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SocketAddrV4 { ip: Ipv4Addr, port: u16 }
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SocketAddrV6 { ip: Ipv6Addr, port: u16, flowinfo: u32, scope_id: u32 }
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum SocketAddr { V4(SocketAddrV4), V6(SocketAddrV6) }
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AddrParseError(u8);

macro_rules! addresses {
    ($($name:ident $variant:ident $bits:ident $width:literal $bytes:literal;)*) => {$(
        impl $name {
            pub const BITS: u32 = $width;
            pub const UNSPECIFIED: Self = $name(0);
            pub fn from_bits(bits: $bits) -> Self { $name(bits) }
            pub fn to_bits(self) -> $bits { self.0 }
            pub fn from_octets(octets: [u8; $bytes]) -> Self { $name($bits::from_be_bytes(octets)) }
            pub fn octets(&self) -> [u8; $bytes] { self.0.to_be_bytes() }
            pub fn is_unspecified(&self) -> bool { self.0 == 0 }
        }
        impl From<$bits> for $name { fn from(bits: $bits) -> Self { $name(bits) } }
        impl From<$name> for $bits { fn from(address: $name) -> Self { address.0 } }
        impl From<[u8; $bytes]> for $name { fn from(octets: [u8; $bytes]) -> Self { $name::from_octets(octets) } }
        impl From<[u8; $bytes]> for IpAddr { fn from(octets: [u8; $bytes]) -> Self { IpAddr::$variant($name::from_octets(octets)) } }
        impl From<$name> for IpAddr { fn from(address: $name) -> Self { IpAddr::$variant(address) } }
        impl PartialEq<IpAddr> for $name { fn eq(&self, other: &IpAddr) -> bool { *other == *self } }
        impl PartialEq<$name> for IpAddr { fn eq(&self, other: &$name) -> bool { matches!(self, IpAddr::$variant(address) if address.0 == other.0) } }
        impl Not for $name { type Output = Self; fn not(self) -> Self { $name(!self.0) } }
        impl BitAnd for $name { type Output = Self; fn bitand(self, mask: Self) -> Self { $name(self.0 & mask.0) } }
        impl BitOr for $name { type Output = Self; fn bitor(self, mask: Self) -> Self { $name(self.0 | mask.0) } }
    )*};
}
addresses!(Ipv4Addr V4 u32 32 4; Ipv6Addr V6 u128 128 16;);

impl Ipv4Addr {
    pub const LOCALHOST: Self = Ipv4Addr(0x7f00_0001);
    pub const BROADCAST: Self = Ipv4Addr(0xffff_ffff);
    pub fn new(a: u8, b: u8, c: u8, d: u8) -> Self { Self::from_octets([a, b, c, d]) }
    pub fn is_loopback(&self) -> bool { self.0 & 0xff00_0000 == 0x7f00_0000 }
    pub fn is_private(&self) -> bool { self.0 & 0xff00_0000 == 0x0a00_0000 || self.0 & 0xfff0_0000 == 0xac10_0000 || self.0 & 0xffff_0000 == 0xc0a8_0000 }
    pub fn is_link_local(&self) -> bool { self.0 & 0xffff_0000 == 0xa9fe_0000 }
    pub fn is_multicast(&self) -> bool { self.0 & 0xf000_0000 == 0xe000_0000 }
    pub fn is_broadcast(&self) -> bool { self.0 == 0xffff_ffff }
    pub fn is_documentation(&self) -> bool { matches!(self.0 & 0xffff_ff00, 0xc000_0200 | 0xc633_6400 | 0xcb00_7100) }
    pub fn to_ipv6_compatible(&self) -> Ipv6Addr { Ipv6Addr(self.0 as u128) }
    pub fn to_ipv6_mapped(&self) -> Ipv6Addr { Ipv6Addr(self.0 as u128 | 0xffff_0000_0000) }
}

impl Ipv6Addr {
    pub const LOCALHOST: Self = Ipv6Addr(1);
    fn segment(&self, shift: u32) -> u16 { crate::intrinsics::convert(crate::intrinsics::modular_shr(self.0, shift) & 0xffff) }
    pub fn new(a: u16, b: u16, c: u16, d: u16, e: u16, f: u16, g: u16, h: u16) -> Self { Self::from_segments([a, b, c, d, e, f, g, h]) }
    pub fn from_segments(segments: [u16; 8]) -> Self {
        let mut bits = 0u128;
        for segment in segments { bits = crate::intrinsics::modular_shl(bits, 16u32) | segment as u128; }
        Ipv6Addr(bits)
    }
    pub fn segments(&self) -> [u16; 8] {
        [self.segment(112), self.segment(96), self.segment(80), self.segment(64), self.segment(48), self.segment(32), self.segment(16), self.segment(0)]
    }
    pub fn is_loopback(&self) -> bool { self.0 == 1 }
    pub fn is_multicast(&self) -> bool { self.segment(112) & 0xff00 == 0xff00 }
    pub fn is_unique_local(&self) -> bool { self.segment(112) & 0xfe00 == 0xfc00 }
    pub fn is_unicast_link_local(&self) -> bool { self.segment(112) & 0xffc0 == 0xfe80 }
    pub fn to_ipv4_mapped(&self) -> Option<Ipv4Addr> { u32::try_from(self.0 ^ 0xffff_0000_0000).ok().map(Ipv4Addr) }
    pub fn to_ipv4(&self) -> Option<Ipv4Addr> { u32::try_from(self.0).ok().map(Ipv4Addr).or(self.to_ipv4_mapped()) }
    pub fn to_canonical(&self) -> IpAddr { self.to_ipv4_mapped().map_or(IpAddr::V6(*self), IpAddr::V4) }
}

impl From<[u16; 8]> for Ipv6Addr { fn from(segments: [u16; 8]) -> Self { Self::from_segments(segments) } }
impl From<[u16; 8]> for IpAddr { fn from(segments: [u16; 8]) -> Self { IpAddr::V6(Ipv6Addr::from_segments(segments)) } }

macro_rules! of_either {
    ($ty:ident: $($name:ident $result:ty,)*) => { $(pub fn $name(&self) -> $result { match self { $ty::V4(inner) => inner.$name(), $ty::V6(inner) => inner.$name() } })* };
}

impl IpAddr {
    of_either!(IpAddr: is_unspecified bool, is_loopback bool, is_multicast bool,);
    pub fn is_ipv4(&self) -> bool { matches!(self, IpAddr::V4(_)) }
    pub fn is_ipv6(&self) -> bool { !self.is_ipv4() }
    pub fn to_canonical(&self) -> IpAddr { match self { IpAddr::V4(_) => *self, IpAddr::V6(address) => address.to_canonical() } }
}

macro_rules! sockets {
    ($($name:ident $variant:ident $address:ident;)*) => {$(
        impl $name {
            pub fn ip(&self) -> &$address { &self.ip }
            pub fn set_ip(&mut self, ip: $address) { self.ip = ip }
            pub fn port(&self) -> u16 { self.port }
            pub fn set_port(&mut self, port: u16) { self.port = port }
        }
        impl From<$name> for SocketAddr { fn from(socket: $name) -> Self { SocketAddr::$variant(socket) } }
    )*};
}
sockets!(SocketAddrV4 V4 Ipv4Addr; SocketAddrV6 V6 Ipv6Addr;);

impl SocketAddrV4 { pub fn new(ip: Ipv4Addr, port: u16) -> Self { SocketAddrV4 { ip, port } } }

impl SocketAddrV6 {
    pub fn new(ip: Ipv6Addr, port: u16, flowinfo: u32, scope_id: u32) -> Self { SocketAddrV6 { ip, port, flowinfo, scope_id } }
    pub fn flowinfo(&self) -> u32 { self.flowinfo }
    pub fn set_flowinfo(&mut self, flowinfo: u32) { self.flowinfo = flowinfo }
    pub fn scope_id(&self) -> u32 { self.scope_id }
    pub fn set_scope_id(&mut self, scope_id: u32) { self.scope_id = scope_id }
}

impl SocketAddr {
    of_either!(SocketAddr: port u16,);
    pub fn new(ip: IpAddr, port: u16) -> Self {
        match ip { IpAddr::V4(ip) => SocketAddr::V4(SocketAddrV4::new(ip, port)), IpAddr::V6(ip) => SocketAddr::V6(SocketAddrV6::new(ip, port, 0, 0)) }
    }
    pub fn ip(&self) -> IpAddr { match self { SocketAddr::V4(socket) => IpAddr::V4(socket.ip), SocketAddr::V6(socket) => IpAddr::V6(socket.ip) } }
    pub fn set_ip(&mut self, ip: IpAddr) {
        match (&mut *self, ip) {
            (SocketAddr::V6(socket), IpAddr::V6(ip)) => socket.ip = ip,
            _ => *self = Self::new(ip, self.port()),
        }
    }
    pub fn set_port(&mut self, port: u16) { match self { SocketAddr::V4(socket) => socket.port = port, SocketAddr::V6(socket) => socket.port = port } }
    pub fn is_ipv4(&self) -> bool { matches!(self, SocketAddr::V4(_)) }
    pub fn is_ipv6(&self) -> bool { !self.is_ipv4() }
}

impl<I: Into<IpAddr>> From<(I, u16)> for SocketAddr { fn from((ip, port): (I, u16)) -> Self { SocketAddr::new(ip.into(), port) } }

macro_rules! as_text {
    ($($ty:ident)*) => {$(
        impl FromStr for $ty { type Err = AddrParseError; fn from_str(_: &str) -> Result<Self, AddrParseError> { any() } }
        impl Display for $ty { fn fmt(&self, out: &mut Formatter) -> fmt::Result { out.outcome() } }
        impl Debug for $ty { fn fmt(&self, out: &mut Formatter) -> fmt::Result { out.outcome() } }
    )*};
}
as_text!(Ipv4Addr Ipv6Addr IpAddr SocketAddrV4 SocketAddrV6 SocketAddr);

impl Display for AddrParseError { fn fmt(&self, out: &mut Formatter) -> fmt::Result { out.outcome() } }
