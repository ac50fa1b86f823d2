//! A field that keeps its units and relations, and the values that belong to it.

use super::pipeline::{Opening, Run, agreed_field};
use super::{ClassGroup, Compact, Element, Ideal, Integer, Options, Order, Polynomial, Real, UnitGroup};
use crate::arith::{Ball, Hermite, Int, Matrix, RatPoly};
use crate::control::{Control, Event, Phase};
use crate::field::{self, Field};
use crate::formats::{elements, expression, subgroup};
use crate::infrastructure::magnitude;
use crate::questions::{Memo, PrimeIdeal, Ring, Solver, fractional};
use crate::units::{Product, Tower};
use crate::{ClassProof, Error, Result, classes};
use std::sync::Arc;

/// The most digits in a coordinate of a generator of an ideal or an order. Longer ones would take minutes.
const MOST_DIGITS: usize = 5000;

/// A number field that computes its units and relations once, when they are first needed, and answers every
/// later question from them.
///
/// ```
/// use fundunit::{NumberField, Options};
/// let mut field = NumberField::new(&"x^2 + 119".parse()?, &Options::default())?;
/// let over_two = field.primes_over(&2.into())?;
/// assert_eq!(field.principal(&over_two[0])?.order, 5.into());
/// let solutions = field.solve_norm(&32.into())?.solutions;
/// assert_eq!(solutions.len(), 2);
/// assert!(field.solve_norm(&2.into())?.solutions.is_empty());
/// # Ok::<(), fundunit::Error>(())
/// ```
///
/// A question that a limit or the observer stops leaves the field usable.
pub struct NumberField {
    polynomial: Polynomial,
    pub(super) options: Options,
    pub(super) field: Arc<Field>,
    /// The checkpoint, until a run takes it.
    opening: Option<Opening>,
    run: Option<Run>,
    /// How far the run's class group was to be proved.
    class_proof: Option<ClassProof>,
    memo: Memo,
}

impl NumberField {
    /// The field of an irreducible polynomial. This finds its ring of integers, and nothing more yet.
    pub fn new(polynomial: &Polynomial, options: &Options) -> Result<NumberField> {
        options.run(|control| NumberField::open(polynomial, options, control))
    }

    pub(super) fn open(polynomial: &Polynomial, options: &Options, control: &Control) -> Result<NumberField> {
        let opening = Opening::new(polynomial, None, options, control)?;
        Ok(NumberField {
            field: agreed_field(polynomial, options, control)?,
            polynomial: polynomial.clone(),
            options: options.clone(),
            opening: Some(opening),
            run: None,
            class_proof: None,
            memo: Memo::default(),
        })
    }

    /// The options, which each question reads anew; the time limit is for one question. The checkpoint was opened
    /// with the field, and a proof that has been made is not made again.
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    /// The polynomial that `x` is a root of.
    pub fn polynomial(&self) -> &Polynomial {
        &self.polynomial
    }

    /// The degree over Q.
    pub fn degree(&self) -> usize {
        self.field.degree()
    }

    /// The numbers of real and of complex places.
    pub fn signature(&self) -> [usize; 2] {
        [self.field.places.real, self.field.places.count() - self.field.places.real]
    }

    /// The unit rank.
    pub fn rank(&self) -> usize {
        self.field.rank()
    }

    /// The discriminant of the field.
    pub fn discriminant(&self) -> Integer {
        Integer(self.field.discriminant.clone())
    }

    /// The number of roots of unity, and one that generates them.
    pub fn torsion(&self) -> (u64, Element) {
        (self.field.torsion.order, self.public(&self.field.torsion.generator))
    }

    /// Reads one element, such as `(x^2 + 1)/2`.
    pub fn element(&self, text: &str) -> Result<Element> {
        let one = <[Element; 1]>::try_from(self.elements(text)?);
        one.map(|[element]| element).map_err(|_| Error::input("expected one element, found a list"))
    }

    /// Reads elements between commas, such as `2, x + 1`.
    pub fn elements(&self, text: &str) -> Result<Vec<Element>> {
        Ok(elements::list(text, &self.field)?.iter().map(|element| self.public(element)).collect())
    }

    /// Reads a product of powers, such as `(x + 1)^(10^30) / (x - 3)^7`, without multiplying it out.
    pub fn compact(&self, text: &str) -> Result<Compact> {
        let (factors, variable) = expression::product_in_variable(text, &self.field.polynomial)?;
        if let Some(name) = variable {
            elements::check_variable(&name, &self.field)?;
        }
        let reduced = |(base, exponent): (RatPoly, Int)| (self.public(&self.field.element(&base)), Integer(exponent));
        Ok(factors.into_iter().map(reduced).collect::<Vec<_>>().into())
    }

    /// Reads a file's text as [`Subgroup::from_units`](super::Subgroup::from_units) does, but does not check that
    /// the products are units.
    pub fn read_units(&self, text: &str) -> Result<Vec<Compact>> {
        let compact = |(_, product): &(String, Product)| {
            let factors = product.0.iter().map(|(base, exponent)| (self.public(base), Integer(exponent.clone())));
            Compact::from(factors.collect::<Vec<_>>())
        };
        Ok(subgroup::products(text, &self.field)?.iter().map(compact).collect())
    }

    /// The fractional ideal that some elements generate, unless it is zero.
    pub fn ideal(&self, generators: &[Element]) -> Result<Ideal> {
        let (integral, denominator) = fractional(&self.field, &self.generators(generators)?)?;
        self.options.run(|control| self.public_ideal(&integral, &denominator, control))
    }

    /// The prime ideals over a prime of any size, by residue degree.
    pub fn primes_over(&self, p: &Integer) -> Result<Vec<Ideal>> {
        self.options.run(|control| {
            let primes = PrimeIdeal::over_checked(&self.field, &p.0, control)?;
            primes.iter().map(|prime| self.public_ideal(&prime.ideal, &Int::ONE, control)).collect()
        })
    }

    /// The ring that some algebraic integers generate, if it has the field's full degree.
    pub fn order(&self, generators: &[Element]) -> Result<Order> {
        self.options.run(|control| Ok(self.public_order(&self.ring(generators, control)?)))
    }

    /// Z\[x\], for a monic polynomial.
    pub fn equation_order(&self) -> Result<Order> {
        self.order(&self.equation_generator()?)
    }

    /// The unit group, as [`units`](super::units) gives it with the same options.
    pub fn units(&mut self) -> Result<UnitGroup> {
        self.ask(NumberField::unit_group)
    }

    /// The fundamental units of the ring of integers, always proved.
    pub fn fundamental_units(&mut self) -> Result<Vec<Compact>> {
        self.ask(NumberField::proved_units)
    }

    /// The regulator of the field, always proved.
    pub fn regulator(&mut self) -> Result<Real> {
        self.ask(|this, control| {
            let (digits, run) = (this.options.digits, this.run(true, control)?);
            Ok(Real::new(digits, |bits| run.lattice.regulator_to(&run.field, bits)))
        })
    }

    /// The class group, proved as far as the option `class_group` says, or by the rule of [`ClassProof::Auto`].
    pub fn class_group(&mut self) -> Result<ClassGroup> {
        self.ask(|this, control| {
            let run = this.classify(this.options.class_group.unwrap_or_default(), control)?;
            let classes = run.classes.as_ref().ok_or_else(|| Error::internal("the class group is missing"))?;
            ClassGroup::of(classes, &run.field, &run.lattice, control)
        })
    }

    /// The units of an order.
    pub fn units_of(&mut self, order: &Order) -> Result<UnitGroup> {
        self.ask(|this, control| this.ring_units(&this.ring(&order.basis, control)?, control))
    }
}

/// The work behind the questions.
impl NumberField {
    /// Answers one question, with the present options.
    pub(super) fn ask<T: Send>(&mut self, work: impl FnOnce(&mut Self, &Control) -> Result<T> + Send) -> Result<T> {
        self.options.clone().run(|control| work(self, control))
    }

    /// The run, with independent units at least.
    pub(super) fn run(&mut self, prove: bool, control: &Control) -> Result<&mut Run> {
        let run = match self.run.take() {
            Some(run) => run,
            None => {
                let opening = match self.opening.take() {
                    Some(opening) => opening,
                    None => Opening::new(&self.polynomial, None, &self.options, control)?,
                };
                Run::start_in(self.field.clone(), opening, None, &self.options, control)?
            }
        };
        let run = self.run.insert(run);
        run.continue_under(control);
        if prove && !run.is_proved() {
            run.prove(&self.options.strategy())?;
        }
        Ok(run)
    }

    /// A solver, which is made only from proved units.
    pub(super) fn solver<'a>(&'a mut self, control: &'a Control) -> Result<Solver<'a>> {
        self.run(true, control)?;
        control.report(Event::Phase(Phase::Question));
        let run = self.run.as_mut().filter(|run| run.is_proved()).ok_or_else(|| Error::internal("no proved units"))?;
        Ok(Solver {
            field: &run.field,
            units: &run.lattice,
            candidates: &mut run.candidates,
            memo: &mut self.memo,
            control,
        })
    }

    /// The run, with its class group. That and the questions share one proved subgroup.
    fn classify(&mut self, proof: ClassProof, control: &Control) -> Result<&mut Run> {
        let run = self.run(true, control)?;
        let is_settled = run.classes.as_ref().is_some_and(|classes| classes.assumes.is_none());
        if !is_settled && self.class_proof != Some(proof) {
            let known = self.memo.subgroup.take().unwrap_or_default();
            self.memo.forget_presentation();
            let subgroup = self.run(true, control)?.classify(proof, known)?.subgroup.clone();
            // A class number of 1 is shown without a presentation.
            self.memo.subgroup = Some(subgroup).filter(|subgroup| !subgroup.invariants().is_empty());
            self.class_proof = Some(proof);
        }
        self.run(true, control)
    }

    pub(super) fn unit_group(&mut self, control: &Control) -> Result<UnitGroup> {
        let (polynomial, options) = (self.polynomial.clone(), self.options.clone());
        if let Some(text) = &options.order {
            let generators = if text.trim() == "equation" { self.equation_generator() } else { self.elements(text) };
            let ring = generators.and_then(|generators| self.ring(&generators, control));
            return self.ring_units(&ring.map_err(|error| error.at("--order"))?, control);
        }
        if options.certificate {
            // A certificate is written from the latest presentation, which a question may have replaced.
            self.run(true, control)?.classes = None;
            self.class_proof = None;
        }
        if let Some(proof) = options.class_group {
            self.classify(proof, control)?;
        }
        if options.certificate {
            self.memo.forget_presentation();
        }
        self.run(options.prove, control)?.report_with_certificate(&polynomial, &options)
    }

    fn ring_units(&mut self, ring: &Ring, control: &Control) -> Result<UnitGroup> {
        let (polynomial, order) = (self.polynomial.clone(), self.public_order(ring));
        let options = Options { class_group: None, ..self.options.clone() };
        let run = self.run(options.prove, control)?;
        control.report(Event::Phase(Phase::Question));
        let units = ring.units(&run.field, &run.lattice, &options.hints()?, control)?;
        run.report_order(&polynomial, order, &units, &options)
    }

    pub(super) fn proved_units(&mut self, control: &Control) -> Result<Vec<Compact>> {
        let lattice = self.run(true, control)?.lattice.clone();
        let normalised = lattice.units().iter().map(|unit| unit.clone().normalised(&self.field));
        normalised.zip(lattice.logs()).map(|(unit, log)| self.public_compact(&unit, log, control)).collect()
    }

    fn equation_generator(&self) -> Result<Vec<Element>> {
        let root = self.field.element(&RatPoly::variable());
        if !root.denominator.is_one() {
            return Err(Error::input("Z[x] is no order, since the polynomial is not monic; give generators instead"));
        }
        Ok(vec![self.public(&root)])
    }

    fn ring(&self, generators: &[Element], control: &Control) -> Result<Ring> {
        Ring::generated(&self.field, &self.generators(generators)?, control)
    }

    /// Elements in the integral basis, if they are short enough to generate an ideal or an order.
    fn generators(&self, elements: &[Element]) -> Result<Vec<field::Element>> {
        let elements = self.private(elements);
        let numbers = elements.iter().flat_map(|element| element.numerator.iter().chain([&element.denominator]));
        if numbers.map(Int::digits).any(|digits| digits > MOST_DIGITS) {
            return Err(Error::limit(format!("a generator has more than {MOST_DIGITS} digits")));
        }
        Ok(elements)
    }

    pub(super) fn private(&self, elements: &[Element]) -> Vec<field::Element> {
        elements.iter().map(|element| self.field.element(&element.0)).collect()
    }

    pub(super) fn public(&self, element: &field::Element) -> Element {
        Element(self.field.polynomial_of(element))
    }

    pub(super) fn public_ideal(&self, integral: &field::Ideal, denominator: &Int, control: &Control) -> Result<Ideal> {
        let order = &self.field.order;
        let is_rational = integral.basis == Matrix::scalar(self.degree(), integral.minimum());
        let second =
            if is_rational { order.integer(Int::ZERO) } else { classes::second_generator(order, integral, control)? };
        let generators = [order.integer(integral.minimum().clone()), second];
        Ok(Ideal(generators.map(|numerator| self.public(&field::Element::new(numerator, denominator.clone())))))
    }

    /// `log` is the tower's logarithm, roughly.
    pub(super) fn public_compact(&self, tower: &Tower, log: &[Ball], control: &Control) -> Result<Compact> {
        let is_short = magnitude(log) <= self.options.expansion() * std::f64::consts::LN_10;
        let expanded = if is_short { Some(self.public(&tower.expanded(&self.field, control)?)) } else { None };
        let mut factors: Vec<(Element, Integer)> =
            tower.powers().map(|(factor, exponent)| (self.public(factor), Integer(exponent))).collect();
        if factors.is_empty() {
            factors.push((Element(RatPoly::constant(Int::ONE)), 1.into()));
        }
        Ok(Compact { factors, expanded })
    }

    fn public_order(&self, ring: &Ring) -> Order {
        let rows = ring.basis.iter().map(|row| self.field.polynomial_of(&field::Element::integral(row.to_vec())));
        let polynomials: Vec<RatPoly> = rows.collect();
        let denominator = polynomials.iter().fold(Int::ONE, |common, f| common.lcm(f.denominator()));
        let numerators = Matrix::from_fn(self.degree(), self.degree(), |k, j| {
            let coefficient = polynomials[k].numerator().coefficients().get(j).cloned().unwrap_or_default();
            &coefficient * &denominator.div_exact(polynomials[k].denominator())
        });
        let basis = Hermite::spanned(self.degree(), &numerators.inverse().1, numerators.iter().map(<[Int]>::to_vec));
        let basis = basis.iter().map(|row| Element(RatPoly::new(row.to_vec(), denominator.clone()))).collect();
        Order { basis, index: Integer(ring.index()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    /// The small primes of this field give half its classes, so the class group replaces the first presentation.
    #[test]
    fn answers_after_a_class_group_use_its_generators() {
        let options = Options { threads: Some(1), ..Options::default() };
        let mut field = NumberField::new(&"x^2 + 5*26989199".parse().unwrap(), &options).unwrap();
        let prime = field.primes_over(&5.into()).unwrap().remove(0);
        let before = field.principal(&prime).unwrap();
        field.class_group().unwrap();
        let after = field.principal(&prime).unwrap();
        assert_ne!(before.invariants, after.invariants);
        let orders: Vec<Integer> =
            after.class_generators.iter().map(|ideal| field.principal(ideal).unwrap().order).collect();
        assert_eq!(orders, after.invariants);
    }

    /// Its writer may replace the presentation, on which the subgroup's coordinates mean nothing.
    #[test]
    fn a_certificate_leaves_no_subgroup_behind() {
        let options = Options { threads: Some(1), certificate: true, ..Options::default() };
        let mut field = NumberField::new(&"x^2 - 79".parse().unwrap(), &options).unwrap();
        let prime = field.primes_over(&3.into()).unwrap().remove(0);
        field.principal(&prime).unwrap();
        assert!(field.memo.subgroup.is_some());
        field.units().unwrap();
        assert!(field.memo.subgroup.is_none());
    }
}
