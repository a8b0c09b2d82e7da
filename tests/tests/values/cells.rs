//! In every domain, cells agree with elements, and scalars survive text and files.

use std::collections::HashSet;
use std::str::FromStr;

use fastrand::Rng;
use lp_scalar::{Arithmetic, Cell, Domain, DomainVisitor, Scalar};

use crate::TABLE;

/// Numbers at the edges of each representation. A domain takes those that it holds.
const LITERALS: &str = "0 1 -1 2 3 0.1 -0.7 1/3 -5/7 1e16 1e308 -1e308 5e-324 1e-4000 [inf] [-inf] \
    [nan] [i] [0.3-2i] [2^31-1] [-2^31] [2^31] [1/(2^31-1)] [1/2^31] [-2^31/(2^31-1)] [2^32-1] \
    [2^32] [2^62-1] [2^62] [-2^62] [-2^62-1] [2^63-1] [2^63] [2^64] [r] [p] [s] \
    8191 -8192 8192 [2^-47] [8191/2^47] [2^-48] [sqrt(2)] [exp(i*pi/4)] [-8192*(1+sqrt(2))*(1+i)]";

fn domains() -> impl Iterator<Item = Domain> {
    let plain = Domain::NAMES.iter().copied().filter(|name| !["mod", "table"].contains(name));
    let moduli = ["mod 2", "mod 1000000007", "mod 4294967296", "mod 9223372036854775807"];
    plain.chain(moduli).chain([TABLE]).map(|domain| Domain::from_str(domain).unwrap())
}

/// The literals, and some sums and products of them.
fn samples(scalars: &Domain) -> Vec<Scalar> {
    let mut rng = Rng::with_seed(1);
    let mut samples: Vec<_> =
        LITERALS.split_whitespace().filter_map(|text| scalars.literal(text).ok()).collect();
    for operation in [Domain::add, Domain::multiply].repeat(12) {
        let [a, b] = [(); 2].map(|()| &samples[rng.usize(..samples.len())]);
        samples.push(operation(scalars, a, b));
    }
    samples
}

struct CellsAgree<'a>(&'a [Scalar]);

impl DomainVisitor for CellsAgree<'_> {
    type Output = ();

    fn visit<D: Arithmetic>(self, domain: &D) {
        let agrees = |cell: Option<Cell>, element: D::Element| {
            assert_eq!(cell.is_some(), domain.pack(&element).is_some(), "{element:?}");
            let Some(cell) = cell else { return assert!(D::FACTS.has_large_elements) };
            assert_eq!(domain.unpack(cell), element, "in {}", D::FACTS.name);
            assert!(
                D::FACTS.cell_words == 2 || (cell[1] == 0 && cell[0] >> 48 != 0xffff),
                "{cell:x?}"
            );
        };
        let elements: Vec<_> = self.0.iter().map(|scalar| scalar.element(domain)).collect();
        for a in &elements {
            agrees(domain.pack(a), a.clone());
            if D::FACTS.one_is_neutral {
                assert_eq!(domain.multiply(&domain.one().unwrap(), a), *a, "in {}", D::FACTS.name);
            }
            for b in &elements {
                if let (Some(x), Some(y)) = (domain.pack(a), domain.pack(b)) {
                    agrees(domain.add_cells(x, y), domain.add(a, b));
                    agrees(domain.multiply_cells(x, y), domain.multiply(a, b));
                }
            }
        }
    }
}

#[test]
fn cells_agree_with_elements() {
    domains().for_each(|scalars| scalars.visit(CellsAgree(&samples(&scalars))));
}

#[test]
fn text_reads_back() {
    for scalars in domains() {
        for text in samples(&scalars).iter().map(|scalar| scalars.text(scalar)) {
            assert_eq!(scalars.text(&scalars.literal(&text).unwrap()), text, "in {scalars}");
        }
    }
}

#[test]
fn files_read_back_and_a_cut_one_is_refused() {
    for scalars in domains() {
        for scalar in samples(&scalars) {
            let mut file = Vec::new();
            scalars.encode(&mut file);
            scalars.encode_scalar(&scalar, &mut file);
            let decode = |mut bytes: &[u8]| {
                let scalars = Domain::decode(&mut bytes).ok()?;
                Some((scalars.decode_scalar(&mut bytes).ok()?, scalars, bytes.len()))
            };
            assert_eq!(decode(&file), Some((scalar, scalars.clone(), 0)));
            assert_eq!(decode(&file[..file.len() - 1]), None);
        }
    }
}

#[test]
fn damaged_bytes_give_an_error_or_a_sound_scalar() {
    let mut rng = Rng::with_seed(2);
    let mut accepted = 0;
    for scalars in domains() {
        let damaged = |scalar: Scalar| {
            let mut bytes = vec![];
            scalars.encode_scalar(&scalar, &mut bytes);
            for byte in bytes.iter_mut() {
                *byte = [*byte, *byte, *byte, 0xff, rng.u8(..)][rng.usize(..5)];
            }
            scalars.decode_scalar(&mut &bytes[..]).ok()
        };
        let decoded: Vec<_> = samples(&scalars).into_iter().filter_map(damaged).collect();
        scalars.visit(CellsAgree(&decoded));
        accepted += decoded.len();
    }
    assert!(accepted > 100, "only {accepted} were decoded");
}

#[test]
fn residues_agree_with_long_division() {
    let mut rng = Rng::with_seed(3);
    for bits in 2..64 {
        let modulus = rng.u64(2..1 << bits);
        let scalars = Domain::from_str(&format!("mod {modulus}")).unwrap();
        for _ in 0..200 {
            let [a, b] =
                [(); 2].map(|()| modulus - 1 - (rng.u64(..modulus) >> rng.u32(..8).pow(2)));
            let reduced = |number: u128| scalars.element((number % u128::from(modulus)) as u64);
            let (x, y) = (scalars.element(a), scalars.element(b));
            assert_eq!(scalars.add(&x, &y), reduced(u128::from(a) + u128::from(b)));
            assert_eq!(scalars.multiply(&x, &y), reduced(u128::from(a) * u128::from(b)));
        }
    }
}

#[test]
fn each_domain_has_its_own_operations() {
    let expected = [
        ("bool", "1", "1"),
        ("nat", "7", "12"),
        ("int", "7", "12"),
        ("rational", "7", "12"),
        ("mod 5", "2", "2"),
        ("real", "7", "12"),
        ("complex", "7", "12"),
        ("quantum", "7", "12"),
        ("prob", "7", "12"),
        ("viterbi", "4", "12"),
        ("tropical", "3", "7"),
        ("free", "[3+4]", "[3*4]"),
        ("table { elements 3 4 add 3 4 / 3 3 mul 4 3 / 4 4 }", "4", "3"),
    ];
    for (domain, sum, product) in expected {
        let scalars = Domain::from_str(domain).unwrap();
        let [a, b] = ["3", "4"].map(|text| scalars.literal(text).unwrap());
        let results = [scalars.add(&a, &b), scalars.multiply(&a, &b)];
        assert_eq!(results.map(|result| scalars.text(&result)), [sum, product], "in {domain}");
    }
}

#[test]
fn a_free_scalar_may_be_very_deep() {
    let free = Domain::from_str("free").unwrap();
    let one = free.one().unwrap();
    let deep = (0..100_000).fold(one.clone(), |tree, _| free.multiply(&one, &tree));
    let mut bytes = Vec::new();
    free.encode_scalar(&deep, &mut bytes);
    assert_eq!(free.decode_scalar(&mut &bytes[..]).unwrap(), deep);
    assert_eq!(free.literal(&free.text(&deep)).unwrap(), deep);
}

#[test]
fn a_free_scalar_that_doubles_stays_shared() {
    let free = Domain::from_str("free").unwrap();
    let doubled =
        |atom| (0..200).fold(free.literal(atom).unwrap(), |tree, _| free.add(&tree, &tree));
    assert_eq!(HashSet::from(["[a]", "[b]", "[a]"].map(doubled)).len(), 2);
    let mut bytes = Vec::new();
    free.encode_scalar(&doubled("[a]"), &mut bytes);
    assert_eq!(free.decode_scalar(&mut &bytes[..]).unwrap(), doubled("[a]"));
    assert!(free.check_printable(&doubled("[a]")).unwrap_err().is_limit());
}

#[test]
fn free_counts_the_nodes_that_a_scalar_keeps_alive() {
    struct SharedBytes;
    impl DomainVisitor for SharedBytes {
        type Output = usize;

        fn visit<D: Arithmetic>(self, domain: &D) -> usize {
            domain.shared_bytes()
        }
    }
    let free = Domain::from_str("free").unwrap();
    let before = free.visit(SharedBytes);
    let tree = (0..99).fold(free.one().unwrap(), |tree, _| free.add(&tree, &tree));
    assert_eq!(free.visit(SharedBytes) - before, 99 * free.heap_bytes(&tree));
    drop(tree);
    assert_eq!(free.visit(SharedBytes), before);
}

#[test]
fn a_ratio_is_what_its_literal_is() {
    let numbers =
        [0, 1, -1, 2, 3, -6, 7, 1 << 32, (1 << 53) + 1, 1_000_000_007, i64::MAX, i64::MIN];
    let named = Domain::from_str("table { elements 1/2 3 add 3 3 / 3 3 mul 3 3 / 3 3 }").unwrap();
    for domain in domains().chain([named]) {
        for (numerator, denominator) in numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b))) {
            if denominator == 0 {
                continue;
            }
            let signed = i128::from(numerator) * i128::from(denominator.signum());
            let text = format!("{signed}/{}", denominator.unsigned_abs());
            assert_eq!(
                domain.ratio(numerator, denominator).ok(),
                domain.literal(&text).ok(),
                "{text} in {domain}"
            );
        }
    }
}

#[test]
fn a_double_is_what_its_digits_are() {
    let numbers = [0.0, -0.0, 1.0, -0.1, 1.0 / 3.0, 1e300, 1e-320, f64::MIN_POSITIVE, f64::MAX];
    for domain in domains() {
        for re in numbers {
            assert_eq!(
                domain.real(re).ok(),
                domain.literal(&format!("{re:?}")).ok(),
                "{re} in {domain}"
            );
            for im in numbers {
                let text = format!("[({re:?})+({im:?})*i]");
                assert_eq!(
                    domain.complex(re, im).ok(),
                    domain.literal(&text).ok(),
                    "{text} in {domain}"
                );
            }
        }
        assert_eq!(domain.real(f64::NEG_INFINITY).ok(), domain.literal("[-inf]").ok());
    }
}
